// A drop-down list or a row of buttons. With `inline`, that many options are buttons and the rest are in a list.
KINDS.choice = (node) => {
  const { props } = node
  const el = element("div"), row = element("div", { role: "toolbar" }), list = element("select")
  const buttonCount = () => props.buttons ? props.inline ?? Infinity : 0
  row.setAttribute("aria-label", props.aria_label)
  list.setAttribute("aria-label", props.buttons ? `Another ${props.aria_label.toLowerCase()}` : props.aria_label)
  // After a choice with the mouse, the list gives up the focus, so that the page's shortcut keys work again.
  let clicked = false
  list.addEventListener("pointerdown", () => { clicked = true })
  list.addEventListener("keydown", () => { clicked = false })
  list.addEventListener("change", () => { node.send({ index: Number(list.value) }); if (clicked) list.blur() })
  if (props.caption) el.append(element("span", { textContent: props.caption }))
  if (props.buttons) el.append(row)
  if (buttonCount() < Infinity) el.append(list)
  el.title = props.tip

  function button(textContent, index) {
    const option = element("button", { textContent })
    option.onclick = (event) => { node.send({ index }); if (event.detail) option.blur() }
    return option
  }
  function update(changed) {
    if (changed.labels) {
      const options = props.labels.map((textContent, value) => element("option", { textContent, value }))
      const more = props.buttons ? [element("option", { textContent: "More…", value: -1, hidden: true })] : []
      row.replaceChildren(...props.labels.slice(0, buttonCount()).map(button))
      list.replaceChildren(...more, ...options.slice(buttonCount()))
    }
    list.value = props.index < buttonCount() ? -1 : props.index
    if (!props.buttons) return
    list.classList.toggle("chosen", props.index >= buttonCount())
    ;[...row.children].forEach((option, n) => option.setAttribute("aria-pressed", n === props.index))
    setRovingFocus(row)
  }
  return { el, update }
}
