// A Bokeh figure in a document of its own. The server sends one blank figure for each kind of
// plot, the same for every visitor, and then just the data. See render/live.py.
const LAYERS = ["areas", "lines", "dots", "labels"]

const numbers = (packed) => new Float64Array(bytesOf(packed).buffer)

KINDS.plot = (node) => {
  const { props } = node
  const el = element("div", { innerHTML: '<div class="canvas" role="img"></div><p class="cover"></p>' })
  const [canvas, cover] = el.children
  let view = null, built = "", removed = false, queue = Promise.resolve()

  function clear() {
    const old = view?.model.document
    view = null
    if (!old) return
    old.clear()
    Bokeh.documents.splice(Bokeh.documents.indexOf(old), 1)
  }
  // One build at a time, each of the figure that is then the latest.
  async function build() {
    while (!removed && (!el.isConnected || !el.clientHeight)) await new Promise(requestAnimationFrame)
    const wanted = props.figure
    if (removed || wanted === built) return
    const own = Math.random().toString(36).slice(2)  // Bokeh finds views by id, across documents
    const item = JSON.parse(wanted.replaceAll(/"(p\d+)"/g, `"$1-${own}"`).replaceAll("@plot", props.name))
    const target = canvas.appendChild(element("div"))
    const [fresh] = (await Bokeh.embed.embed_item(item, target)).roots
    clear()
    if (canvas.firstChild !== target) canvas.firstChild.remove()
    view = fresh
    built = wanted
    if (built === props.figure) show(props)
  }
  function show(changed) {
    const plot = view.model
    for (const [n, side] of ["x", "y"].entries()) {
      if (!changed[side]) continue
      const { label, range, ticks } = changed[side], [axis] = n ? plot.left : plot.below
      if (range) plot[`${side}_range`].setv({ start: range[0], end: range[1] })
      if (ticks) axis.ticker.ticks = ticks
      axis.axis_label = label
    }
    LAYERS.forEach((layer, n) => {
      if (!changed[layer]) return
      const { xs, ys, x, y, ...rest } = changed[layer]
      const places = xs ? { xs: xs.map(numbers), ys: ys.map(numbers) } : { x: numbers(x), y: numbers(y) }
      plot.renderers[n].data_source.data = { ...rest, ...places }
    })
  }
  function update(changed) {
    cover.textContent = props.cover
    el.dataset.covered = props.cover ? (props.figure ? "stale" : "blank") : ""
    canvas.ariaLabel = props.title
    canvas.hidden = !props.figure
    if (changed.figure) queue = queue.then(build).catch(console.error)
    if (view && built === props.figure) show(changed.figure ? props : changed)
  }
  canvas.addEventListener("click", (event) => {
    if (!view || !props.clickable) return
    const { left, top } = view.el.getBoundingClientRect(), { frame } = view
    const [x, y] = [event.clientX - left, event.clientY - top]
    if (frame.bbox.contains(x, y)) node.send({ point: [frame.x_scale.invert(x), frame.y_scale.invert(y)] })
  })
  return { el, update, remove: () => { removed = true; queue.then(clear) } }
}
