// The browser's side of screen.py. Each other script adds to KINDS a builder for one kind of node.
// A builder takes the node, which has `props` and `send`, and returns an object with the element `el`.
// That object may also have `update(changed)`, `receive(message)`, `point(user)` and `remove()`.
const KINDS = { box: (node) => ({ el: document.createElement(node.props.tag) }) }

const element = (tag, properties = {}) => Object.assign(document.createElement(tag), properties)

// Logs an unexpected error, and returns the text that the page shows for it.
function faultText(what, error) {
  console.error(error)
  return `${what} could not be shown. This is a fault in misobeam; the details are in the browser's console.`
}

export function render({ model }) {
  const root = element("div", { className: "screen" })
  const nodes = new Map()
  // Messages are numbered, so that a server with several threads can handle them in order.
  const sender = Math.random().toString(36).slice(2)
  let sent = 0
  const send = (message) => model.send_msg({ ...message, sender, number: sent++ })
  // Panel renders only the children that are in the page, so they wait there until their tabs are opened.
  const panels = model.get_child("panels")
  root.appendChild(element("div", { hidden: true })).append(...panels)
  const connection = watchConnection(model, root, send)
  const pointing = watchPointing(root, nodes)
  let version = null

  function build({ id, kind, props, children }) {
    const node = { id, props, children: [], root, connection, pointing, panels, send: (message) => send({ ...message, id }) }
    try {
      Object.assign(node, KINDS[kind](node))
    } catch (error) {
      node.el = element("p", { className: "bad", textContent: faultText("A part of this page", error) })
    }
    nodes.set(id, node)
    node.el.dataset.kind = kind
    apply(node, { ...props, children })
    return node
  }
  function discard(node) {
    node.children.forEach(discard)
    node.remove?.()
    node.el.remove()
    if (nodes.get(node.id) === node) nodes.delete(node.id)
  }
  // Children that stay are not moved, so that a slider under the pointer keeps its drag.
  function setChildren(node, entries) {
    const children = entries.map((entry) => nodes.get(entry.id ?? entry) ?? build(entry))
    node.children.filter((child) => !children.includes(child)).forEach(discard)
    children.forEach((child, n) => {
      if (node.el.children[n] !== child.el) node.el.insertBefore(child.el, node.el.children[n] ?? null)
    })
    node.children = children
  }
  function apply(node, { children, ...changed }) {
    const { el, props } = node
    Object.assign(props, changed)
    if ("classes" in changed) el.className = props.classes
    if ("visible" in changed) el.hidden = !props.visible
    for (const [name, value] of Object.entries(changed.styles ?? {})) el.style.setProperty(name, value)
    for (const [name, value] of Object.entries(changed.attributes ?? {})) el.setAttribute(name, value)
    if (children) setChildren(node, children)
    node.update?.(changed)
  }
  // Applies a whole tree by updating only what differs, so that existing nodes keep their focus and their plots.
  function reconcile({ id, props, children }) {
    const node = nodes.get(id)
    if (!node) return
    children.forEach(reconcile)
    const differs = ([name, value]) => JSON.stringify(value) !== JSON.stringify(node.props[name])
    apply(node, { ...Object.fromEntries(Object.entries(props).filter(differs)), children })
  }
  // A message is a whole tree, a numbered patch or an empty heartbeat reply. A missed patch prompts a request for the tree.
  function handleMessage(text) {
    const message = JSON.parse(text)
    if (message.tree) {
      nodes.size ? reconcile(message.tree) : root.append(build(message.tree).el)
      version = message.version
    } else if (message.version === version + 1) {
      version += 1
      for (const [id, changed] of message.patches) if (nodes.has(id)) apply(nodes.get(id), changed)
    } else if (message.version > version) {
      send({ version })
    }
    for (const [id, payload] of message.mail ?? []) nodes.get(id)?.receive?.(payload)
  }

  handleMessage(model.tree)
  model.on("msg:custom", (text) => { connection.received(); handleMessage(text) })
  model.on("remove", () => { nodes.forEach((node) => node.remove?.()); connection.stop() })
  send({ version })
  return root
}
