// Draggable dots. A transparent button over each dot receives the mouse, touch and key events.
const DRAG_SEND_INTERVAL = 70  // ms between messages
const KEY_STEP = 8  // pixels
const RELEASE_DELAY = 600  // ms after the last move, when a dot goes back to showing the server's position

function handles(plot, ranges) {
  const buttons = new Map()
  let dragged = null, timer = null, gesture = "", movedAt = -Infinity  // `dragged` is newer than the server's data

  const rowOf = (name) => plot.data.dots?.handle.indexOf(name) ?? -1
  const pointOf = (name) => dragged?.name === name ? dragged.point : ["x", "y"].map((side) => plot.data.dots[side][rowOf(name)])

  function send() {
    clearTimeout(timer)
    timer = null
    if (dragged) plot.node.send({ dragged: dragged.name, point: dragged.point, gesture })
  }
  function moveTo(name, [x, y]) {
    const { left, right, top, bottom } = frameOf(plot)
    dragged = { name, point: dataAt(plot, [Math.max(left, Math.min(right, x)), Math.max(top, Math.min(bottom, y))]) }
    movedAt = performance.now()
    plot.draw("dots")
    timer ??= setTimeout(send, DRAG_SEND_INTERVAL)
    setTimeout(release, RELEASE_DELAY + 10)
  }
  function release() {
    if (!dragged || plot.dragging || performance.now() - movedAt < RELEASE_DELAY || plot.node.props.cover) return
    plot.node.send({ dropped: dragged.name })
    dragged = null
    plot.draw("dots")
  }
  function makeButton(name) {
    const title = `Drag ${name}, or move it with the arrow keys`
    const button = element("button", { className: "handle", title, ariaLabel: `Drag ${name}` })
    button.addEventListener("pointerdown", (down) => {
      const offset = pixelAt(plot, pointOf(name)).map((at, n) => at - pixelOf(plot, down)[n])
      down.preventDefault()
      gesture = `drag ${plot.node.id} ${performance.now()}`
      plot.dragging = true
      trackPointer(down, (move) => moveTo(name, pixelOf(plot, move).map((at, n) => at + offset[n])), () => {
        plot.dragging = false
        if (timer) send()
        movedAt = performance.now()
        setTimeout(release, RELEASE_DELAY + 10)
        ranges.apply()
      })
    })
    button.addEventListener("keydown", (event) => {
      const direction = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key]
      if (!direction) return
      event.preventDefault()
      if (performance.now() - movedAt > RELEASE_DELAY) gesture = `drag ${plot.node.id} ${performance.now()}`
      moveTo(name, pixelAt(plot, pointOf(name)).map((at, n) => at + KEY_STEP * direction[n]))
    })
    return plot.el.appendChild(button)
  }

  return {
    update() {
      const names = plot.data.dots.handle.filter(Boolean)
      for (const [name, button] of buttons) if (!names.includes(name)) { button.remove(); buttons.delete(name) }
      for (const name of names) {
        if (!buttons.has(name)) buttons.set(name, makeButton(name))
        const user = plot.data.dots.user[rowOf(name)]
        if (user >= 0) buttons.get(name).dataset.user = user
      }
      setTimeout(release)
    },
    place() {
      for (const [name, button] of buttons) {
        if (rowOf(name) < 0) continue
        const [x, y] = pixelAt(plot, pointOf(name))
        Object.assign(button.style, { left: `${x}px`, top: `${y}px` })
        button.hidden = !plot.dragging && !frameOf(plot).contains(x, y, 1)
      }
    },
    // Returns the dots' coordinates, with the dragged dot at its local position.
    override({ x, y }) {
      if (!dragged || rowOf(dragged.name) < 0) return {}
      return { x: x.with(rowOf(dragged.name), dragged.point[0]), y: y.with(rowOf(dragged.name), dragged.point[1]) }
    },
  }
}
