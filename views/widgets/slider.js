const SLIDER_SEND_INTERVAL = 90  // ms between messages while dragging
const SETTLE_TIME = 400  // ms after a move, during which the server's replies do not move the thumb
const FINE_STEPS = 5  // near a limit, the arrow keys divide each ordinary step into this many
const FINE_WITHIN = 2  // the distance from the limit, in ordinary steps, within which steps are fine
const UNDER_THUMB = 0.07  // a limit's mark within this fraction of the track from the thumb goes under it, so it can be dragged

KINDS.slider = (node) => {
  const { props } = node
  const el = element("div", { innerHTML: '<span></span><div class="track"><input type="range"></div><input type="text" spellcheck="false">' })
  const [caption, track, box] = el.children, range = track.firstChild
  let position = 0  // the range's own value is rounded to whole steps
  let mark = null, pressedX = 0
  let movedAt = -Infinity, timer = null, sent = null, typing = false

  // A gesture (a drag, or a run of arrow key presses) is a single step in the undo history.
  let gesture = "", dragging = false, keyedAt = -Infinity
  const beginGesture = () => { gesture = `${node.id} ${performance.now()}` }

  function draw() {
    caption.replaceChildren(...(props.color ? [element("i", { style: `background:${props.color}` })] : []), props.caption)
    el.title = props.tip
    props.user >= 0 ? el.dataset.user = props.user : delete el.dataset.user
    range.style.color = props.color || "var(--muted)"
    range.disabled = box.disabled = Boolean(props.disabled)
    range.setAttribute("aria-label", props.aria_label)
    box.setAttribute("aria-label", `${props.aria_label}, typed`)
  }
  function show() {
    const { low, high, step, text } = props.reading
    if (!typing && box.value !== text) {
      box.value = text
      // The box fits seven digits. A longer number that was cut off would read as a smaller one.
      box.style.minWidth = /^\d{7}./.test(text) ? `calc(${text.length}ch + 1.2em)` : ""
      if (box.matches(":focus")) box.select()  // so that typing replaces the text
    }
    range.setAttribute("aria-valuetext", text)
    track.hidden = low === high
    if (performance.now() - movedAt >= SETTLE_TIME) {
      Object.assign(range, { min: low, max: high, step })
      range.value = position = props.reading.position
    }
    showLimit()
  }
  // Draws the mark at the feasibility limit, and tints the infeasible side.
  function showLimit() {
    const { limit } = props
    track.classList.toggle("limited", Boolean(limit))
    if (!limit && !mark) return
    mark ??= track.appendChild(element("button", { className: "limit", tabIndex: -1, onclick: goToLimit }))
    const share = (value) => (value - range.min) / (range.max - range.min)
    mark.hidden = !limit || !(share(limit.position) >= 0 && share(limit.position) <= 1)
    track.title = limit && mark.hidden ? `${props.tip} ${limit.tip}` : props.tip
    range.ariaDescription = limit?.tip ?? ""
    if (!limit) return
    const at = Math.max(-1, Math.min(2, share(limit.position)))
    track.style.setProperty("--limit", at)
    track.dataset.fails = limit.fails_above ? "above" : "below"
    mark.title = limit.tip
    mark.ariaLabel = `${props.aria_label}, limit`
    mark.classList.toggle("under-thumb", Math.abs(share(position) - at) < UNDER_THUMB)
  }
  function goToLimit() {
    movedAt = -Infinity
    node.send({ to_limit: true })
    range.focus({ preventScroll: true })  // so that the arrow keys step across it
  }
  function stepFinely(event) {
    const direction = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key]
    const { step, low, high } = props.reading
    if (!direction || !props.limit || Math.abs(position - props.limit.position) > FINE_WITHIN * step) return
    event.preventDefault()
    range.value = position = Math.max(low, Math.min(high, position + direction * step / FINE_STEPS))
    moved()
  }
  function moved() {
    movedAt = performance.now()
    timer ??= setTimeout(send, SLIDER_SEND_INTERVAL)
    setTimeout(show, SETTLE_TIME + 10)
    showLimit()
  }
  function send() {
    clearTimeout(timer)
    timer = null
    if (sent !== position) node.send({ slid: (sent = position), gesture })
  }
  range.addEventListener("pointerdown", ({ clientX }) => { dragging = true; pressedX = clientX; beginGesture() })
  // A mark that lies under the thumb still responds to a click, but a drag moves the thumb.
  range.addEventListener("click", ({ clientX }) => {
    if (!mark || mark.hidden || Math.abs(clientX - pressedX) > 2) return
    const { left, right } = mark.getBoundingClientRect()
    if (left <= clientX && clientX <= right) setTimeout(goToLimit)
  })
  range.addEventListener("keydown", (event) => {
    if (performance.now() - keyedAt > 2 * SETTLE_TIME) { beginGesture(); sent = null }
    keyedAt = performance.now()
    stepFinely(event)
  })
  range.addEventListener("input", () => {
    if (!dragging && !timer && performance.now() - keyedAt > SETTLE_TIME) beginGesture()
    position = range.valueAsNumber
    moved()
  })
  range.addEventListener("change", () => { send(); sent = null; dragging = false })
  // Hand the arrow keys back to the page once the mouse lets go.
  range.addEventListener("pointerup", () => setTimeout(() => { range.blur(); dragging = false }))
  box.addEventListener("focus", () => box.select())
  box.addEventListener("input", () => { box.dataset.typing = typing = true })
  box.addEventListener("keydown", (event) => { if (event.key === "Enter") box.blur() })
  box.addEventListener("blur", () => {
    if (typing) node.send({ typed: box.value })
    box.dataset.typing = typing = false
    show()
  })
  function update({ reading, limit, ...rest }) {
    if (Object.keys(rest).length) draw()
    show()
    if (reading?.confirm) requestAnimationFrame(() => node.send({ painted: true }))
  }
  return { el, update }
}
