export function render({ model, view }) {
  shareLayout(model, view)
  const root = document.createElement("div")
  if (model.live) root.role = model.live

  // A button that is replaced between press and release would lose its click.
  let pressed = false, stale = false
  root.addEventListener("pointerdown", () => {
    pressed = true
    const listening = new AbortController()
    const release = () => {
      listening.abort()
      setTimeout(() => { pressed = false; if (stale) draw() })
    }
    for (const end of ["pointerup", "pointercancel"]) window.addEventListener(end, release, { capture: true, signal: listening.signal })
  })

  function draw() {
    stale = pressed
    if (pressed) return
    const focused = root.getRootNode().activeElement?.dataset.action
    root.innerHTML = model.html
    if (focused) root.querySelector(`[data-action="${CSS.escape(focused)}"]`)?.focus()
  }
  root.addEventListener("click", (event) => {
    const button = event.target.closest("[data-action]")
    if (!button) return
    model.send_msg({ action: button.dataset.action })
    if (event.detail) button.blur()  // after a mouse click, the space bar belongs to the page
  })
  const arriving = {}
  model.on("msg:custom", ({ key, name, content, next }) => {
    const letters = atob(content), bytes = new Uint8Array(letters.length)
    for (let n = 0; n < bytes.length; n++) bytes[n] = letters.charCodeAt(n)
    ;(arriving[key] ??= []).push(bytes)
    if (next) return model.send_msg({ key, next })
    const href = URL.createObjectURL(new Blob(arriving[key]))
    delete arriving[key]
    Object.assign(document.createElement("a"), { href, download: name }).click()
    setTimeout(() => URL.revokeObjectURL(href), 60000)
  })
  model.on("html", draw)
  draw()
  return root
}
