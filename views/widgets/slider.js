const SEND_EVERY = 90  // ms between messages while dragging
const SETTLE = 400  // ms during which the server's echo may not move the thumb

KINDS.slider = (node) => {
  const { props } = node
  const el = element("div", { innerHTML: '<span></span><input type="range"><input type="text" spellcheck="false">' })
  const [caption, range, box] = el.children
  let touched = -Infinity, timer = null, sent = null, typing = false

  // Moves of one gesture are one step in the history: a drag, or a run of presses on the arrow keys.
  let gesture = "", dragging = false, keyed = -Infinity
  const begin = () => { gesture = `${node.id} ${performance.now()}` }

  function draw() {
    caption.replaceChildren(...(props.color ? [element("i", { style: `background:${props.color}` })] : []), props.caption)
    el.title = props.tip
    props.user >= 0 ? el.dataset.user = props.user : delete el.dataset.user
    range.style.color = props.color || "var(--muted)"
    range.disabled = box.disabled = Boolean(props.disabled)
    range.setAttribute("aria-label", props.spoken)
    box.setAttribute("aria-label", `${props.spoken}, typed`)
  }
  function show() {
    const { low, high, step, position, text } = props.reading
    if (!typing && box.value !== text) {
      box.value = text
      if (box.matches(":focus")) box.select()  // or the keys that follow would add to it
    }
    range.setAttribute("aria-valuetext", text)
    range.hidden = low === high
    if (performance.now() - touched < SETTLE) return
    Object.assign(range, { min: low, max: high, step })
    range.value = position
  }
  function send() {
    clearTimeout(timer)
    timer = null
    if (sent !== range.valueAsNumber) node.send({ slid: (sent = range.valueAsNumber), gesture })
  }
  range.addEventListener("pointerdown", () => { dragging = true; begin() })
  range.addEventListener("keydown", () => {
    if (performance.now() - keyed > 2 * SETTLE) begin()
    keyed = performance.now()
  })
  range.addEventListener("input", () => {
    if (!dragging && !timer && performance.now() - keyed > SETTLE) begin()
    touched = performance.now()
    timer ??= setTimeout(send, SEND_EVERY)
    setTimeout(show, SETTLE + 10)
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
  function update({ reading, ...rest }) {
    if (Object.keys(rest).length) draw()
    show()
    if (reading?.confirm) requestAnimationFrame(() => node.send({ painted: true }))
  }
  return { el, update }
}
