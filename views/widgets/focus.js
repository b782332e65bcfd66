// Makes a toolbar a single stop for the Tab key, with the arrow keys moving within it (a roving tabindex).
function setRovingFocus(toolbar) {
  const buttons = [...toolbar.querySelectorAll("button:enabled")]
  const chosen = buttons.find((button) => button.matches(":focus"))
    ?? buttons.find((button) => button.matches("[aria-current=true], [aria-pressed=true]")) ?? buttons[0]
  const setTabStop = (stop) => buttons.forEach((button) => { button.tabIndex = button === stop ? 0 : -1 })
  setTabStop(chosen)
  toolbar.onkeydown = (event) => {
    const here = buttons.indexOf(event.target)
    const there = { ArrowLeft: here - 1, ArrowRight: here + 1, Home: 0, End: -1 }[event.key]
    if (there === undefined) return
    event.preventDefault()
    const next = buttons.at(there % buttons.length)
    setTabStop(next)
    next.focus()
  }
}
