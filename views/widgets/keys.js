const KEY_ACTIONS = {
  ArrowRight: "step", PageDown: "step", ArrowLeft: "back", PageUp: "back",
  " ": "play", Home: "reset", End: "finish",
}

// Returns the action for a key press, or nothing if the focused element needs the key itself.
function actionOf(event) {
  const target = event.composedPath()[0], key = event.key.toLowerCase()
  const isInCustomTab = event.composedPath().some((each) => each.dataset?.kind === "panel")
  if (isInCustomTab || event.altKey || target.isContentEditable) return null
  if (event.ctrlKey || event.metaKey) {
    // A text box that is being edited has its own undo.
    if (target.matches?.("textarea, [data-typing=true]")) return null
    return key === "z" ? (event.shiftKey ? "redo" : "undo") : key === "y" ? "redo" : null
  }
  if (event.shiftKey || target.matches?.("input, select, textarea")) return null
  if (target.closest?.("[role=toolbar], .handle") && !key.startsWith("page")) return null
  return event.key === " " && target.matches?.("button, summary") ? null : KEY_ACTIONS[event.key]
}

KINDS.keys = (node) => {
  function pressed(event) {
    const action = event.key && actionOf(event)
    if (!action) return
    // When embedded in another page, the dashboard takes keys only while it has the pointer or the focus.
    const elsewhere = event.composedPath()[0].matches?.("input, textarea") && !event.composedPath().includes(node.root)
    if (elsewhere || !(node.props.whole_page || node.root.matches(":hover, :focus-within"))) return
    event.preventDefault()
    event.stopPropagation()
    node.send({ action })
  }
  window.addEventListener("keydown", pressed, true)
  return { el: element("div", { hidden: true }), remove: () => window.removeEventListener("keydown", pressed, true) }
}
