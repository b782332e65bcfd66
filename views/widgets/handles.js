// Dots that can be dragged. Each has an unseen button over it, which takes mouse, touch and keys.
const DRAG_EVERY = 70  // ms between messages
const KEY_STEP = 8  // pixels
const AT_REST = 600  // ms after which a dot stays wherever the server has it

function handles(plot, ranges) {
  const buttons = new Map()
  let held = null, timer = null, gesture = "", moved = -Infinity  // `held` is ahead of the server

  const rowOf = (name) => plot.data.dots?.handle.indexOf(name) ?? -1
  const pointOf = (name) => held?.name === name ? held.point : ["x", "y"].map((side) => plot.data.dots[side][rowOf(name)])

  function send() {
    clearTimeout(timer)
    timer = null
    if (held) plot.node.send({ dragged: held.name, point: held.point, gesture })
  }
  function moveTo(name, [x, y]) {
    const { left, right, top, bottom } = plot.view.frame.bbox
    held = { name, point: dataAt(plot, [Math.max(left, Math.min(right, x)), Math.max(top, Math.min(bottom, y))]) }
    moved = performance.now()
    plot.draw("dots")
    timer ??= setTimeout(send, DRAG_EVERY)
    setTimeout(letGo, AT_REST + 10)
  }
  function letGo() {
    if (!held || plot.dragging || performance.now() - moved < AT_REST || plot.node.props.cover) return
    plot.node.send({ dropped: held.name })
    held = null
    plot.draw("dots")
  }
  function make(name) {
    const title = `Drag ${name}, or move it with the arrow keys`
    const button = element("button", { className: "handle", title, ariaLabel: `Drag ${name}` })
    button.addEventListener("pointerdown", (down) => {
      const offset = pixelAt(plot, pointOf(name)).map((at, n) => at - pixelOf(plot, down)[n])
      down.preventDefault()
      gesture = `drag ${plot.node.id} ${performance.now()}`
      plot.dragging = true
      follow(down, (move) => moveTo(name, pixelOf(plot, move).map((at, n) => at + offset[n])), () => {
        plot.dragging = false
        if (timer) send()
        moved = performance.now()
        setTimeout(letGo, AT_REST + 10)
        ranges.apply()
      })
    })
    button.addEventListener("keydown", (event) => {
      const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key]
      if (!way) return
      event.preventDefault()
      if (performance.now() - moved > AT_REST) gesture = `drag ${plot.node.id} ${performance.now()}`
      moveTo(name, pixelAt(plot, pointOf(name)).map((at, n) => at + KEY_STEP * way[n]))
    })
    return plot.el.appendChild(button)
  }

  return {
    arrived() {
      const names = plot.data.dots.handle.filter(Boolean)
      for (const [name, button] of buttons) if (!names.includes(name)) { button.remove(); buttons.delete(name) }
      for (const name of names) {
        if (!buttons.has(name)) buttons.set(name, make(name))
        const user = plot.data.dots.user[rowOf(name)]
        if (user >= 0) buttons.get(name).dataset.user = user
      }
      setTimeout(letGo)
    },
    place() {
      for (const [name, button] of buttons) {
        if (rowOf(name) < 0) continue
        const [x, y] = pixelAt(plot, pointOf(name))
        Object.assign(button.style, { left: `${x}px`, top: `${y}px` })
        button.hidden = !plot.dragging && !plot.view.frame.bbox.grow_by(1).contains(x, y)
      }
    },
    override({ x, y }) {
      if (!held || rowOf(held.name) < 0) return {}
      return { x: x.with(rowOf(held.name), held.point[0]), y: y.with(rowOf(held.name), held.point[1]) }
    },
  }
}
