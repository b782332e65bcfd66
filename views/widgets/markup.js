// Scrolls the nearest scrolling box, and no other, until an element is at its top or the box at its end.
function scrollToTop(target) {
  let box = target.parentElement
  while (box && getComputedStyle(box).overflowY !== "auto") box = box.parentElement
  if (box) box.scrollTop += target.getBoundingClientRect().top - box.getBoundingClientRect().top - parseFloat(getComputedStyle(box).scrollPaddingTop)
}

KINDS.markup = (node) => {
  const el = element("div", { tabIndex: -1 })
  if (node.props.live) el.role = node.props.live

  const scrollToLatest = () => el.querySelectorAll("[data-scroll-to]").forEach(scrollToTop)
  const resizes = new ResizeObserver(scrollToLatest)

  // Redrawing waits while the pointer is down, since a button replaced before its release would lose the click.
  let pressed = false, stale = false
  el.addEventListener("pointerdown", () => {
    pressed = true
    const listening = new AbortController()
    const release = () => {
      listening.abort()
      setTimeout(() => { pressed = false; if (stale) draw() })
    }
    for (const end of ["pointerup", "pointercancel"]) window.addEventListener(end, release, { capture: true, signal: listening.signal })
  })

  // After a redraw, the focus returns to the equivalent button. If there is none, it goes to this block,
  // where a second press of Enter does nothing.
  const identity = (button) => button.dataset.key ?? `${button.dataset.action} ${"toggles" in button.dataset || button.textContent}`
  function draw() {
    stale = pressed
    if (pressed) return
    const focused = el.querySelector("button:focus")
    el.innerHTML = node.props.html
    if (focused) {
      const same = [...el.querySelectorAll("button:enabled")].find((button) => identity(button) === identity(focused))
      ;(same ?? el).focus({ preventScroll: true })
    }
    el.querySelectorAll("[role=toolbar]").forEach(setRovingFocus)
    if (el.querySelector("[data-scroll-to]")) {
      requestAnimationFrame(scrollToLatest)
      resizes.observe(el)  // because what arrives later below the text takes room from it
    }
  }
  el.addEventListener("click", (event) => {
    const button = event.target.closest("[data-action]")
    if (!button) return
    node.send({ action: button.dataset.action })
    if (event.detail) button.blur()  // so that the space bar plays the run, and does not repeat the click
  })
  const receive = fileReceiver(node, (name, blob) => {
    const href = URL.createObjectURL(blob)
    element("a", { href, download: name }).click()
    setTimeout(() => URL.revokeObjectURL(href), 60000)
  })
  return { el, receive, update: (changed) => { if ("html" in changed) draw() } }
}
