// A toolbar is one stop for the Tab key, and the arrow keys move within it.
function rove(toolbar) {
  const buttons = [...toolbar.querySelectorAll("button:enabled")]
  const chosen = buttons.find((button) => button.matches(":focus"))
    ?? buttons.find((button) => button.matches("[aria-current=true], [aria-pressed=true]")) ?? buttons[0]
  const mark = (stop) => buttons.forEach((button) => { button.tabIndex = button === stop ? 0 : -1 })
  mark(chosen)
  toolbar.onkeydown = (event) => {
    const here = buttons.indexOf(event.target)
    const there = { ArrowLeft: here - 1, ArrowRight: here + 1, Home: 0, End: -1 }[event.key]
    if (there === undefined) return
    event.preventDefault()
    const next = buttons.at(there % buttons.length)
    mark(next)
    next.focus()
  }
}
