KINDS.choice = (node) => {
  const { props } = node
  const el = element("div"), field = element(props.buttons ? "div" : "select")
  if (props.buttons) field.role = "toolbar"
  field.setAttribute("aria-label", props.spoken)
  field.addEventListener("change", () => node.send({ index: field.selectedIndex }))
  // A list picked from with the mouse should not keep the page's keys.
  let clicked = false
  field.addEventListener("pointerdown", () => { clicked = true })
  field.addEventListener("keydown", () => { clicked = false })
  field.addEventListener("change", () => { if (clicked) field.blur() })
  if (props.caption) el.append(element("span", { textContent: props.caption }))
  el.append(field)
  el.title = props.tip

  function item(textContent, index) {
    const made = element(props.buttons ? "button" : "option", { textContent })
    if (props.buttons) made.onclick = (event) => { node.send({ index }); if (event.detail) made.blur() }
    return made
  }
  function update(changed) {
    if (changed.labels) field.replaceChildren(...props.labels.map(item))
    if (!props.buttons) return field.selectedIndex = props.index
    ;[...field.children].forEach((button, n) => button.setAttribute("aria-pressed", n === props.index))
    rove(field)
  }
  return { el, update }
}
