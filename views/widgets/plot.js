// A Bokeh figure in a document of its own. The server sends one blank figure for each kind of
// plot, the same for every visitor, and then just the data. See render/live.py.
const LAYERS = ["areas", "lines", "dots", "labels"]
const DIMMED_ALPHA = 0.18  // scales the opacity of other users' marks while one user is highlighted

const decodeDoubles = (packed) => new Float64Array(bytesOf(packed).buffer)

KINDS.plot = (node) => {
  const { props } = node
  const el = element("div", { innerHTML: '<div class="canvas" role="img"></div><p class="cover"></p>' })
  const [canvas, cover] = el.children
  // The state shared with zoom.js, handles.js and pointing.js: the Bokeh view, and the data as the server sent them.
  const plot = { node, el, canvas, view: null, data: {}, draw }
  const ranges = zoomControl(plot), dragHandles = handles(plot, ranges)
  let built = "", removed = false, queue = Promise.resolve(), highlightedUser = null

  function clear() {
    const old = plot.view?.model.document
    plot.view = null
    if (!old) return
    old.clear()
    Bokeh.documents.splice(Bokeh.documents.indexOf(old), 1)
  }
  // Builds are queued to run one at a time, and each uses the latest figure.
  async function build() {
    while (!removed && (!el.isConnected || !el.clientHeight)) await new Promise(requestAnimationFrame)
    const wanted = props.figure
    if (removed || wanted === built) return
    const idSuffix = Math.random().toString(36).slice(2)  // Bokeh finds views by id, across documents
    const item = JSON.parse(wanted.replaceAll(/"(p\d+)"/g, `"$1-${idSuffix}"`).replaceAll("@plot", props.name))
    const target = canvas.appendChild(element("div"))
    const [newView] = (await Bokeh.embed.embed_item(item, target)).roots
    clear()
    if (canvas.firstChild !== target) canvas.firstChild.remove()
    Object.assign(plot, { view: newView, data: {} })
    built = wanted
    ranges.attach()
    newView.repainted.connect(() => { if (plot.view === newView) { ranges.resized(); dragHandles.place() } })
    if (built === props.figure) show(props)
  }
  function draw(layer) {
    const data = plot.data[layer]
    if (!data || !plot.view) return
    const alpha = data.alpha.map((a, n) => highlightedUser === null || [highlightedUser, -1].includes(data.user[n]) ? a : a * DIMMED_ALPHA)
    const dots = layer === "dots" ? { fill: data.fill.map((f, n) => f * alpha[n]), ...dragHandles.override(data) } : {}
    plot.view.model.renderers[LAYERS.indexOf(layer)].data_source.data = { ...data, alpha, ...dots }
  }
  function show(changed) {
    if (changed.x || changed.y) ranges.setAxes(props.x, props.y)
    for (const layer of LAYERS.filter((name) => changed[name])) {
      const { xs, ys, x, y, ...rest } = changed[layer]
      plot.data[layer] = { ...rest, ...(xs ? { xs: xs.map(decodeDoubles), ys: ys.map(decodeDoubles) } : { x: decodeDoubles(x), y: decodeDoubles(y) }) }
      if (layer === "dots") dragHandles.update()
      draw(layer)
    }
  }
  function update(changed) {
    cover.textContent = props.cover
    el.dataset.covered = props.cover ? (props.figure ? "stale" : "blank") : ""
    canvas.ariaLabel = props.title
    canvas.hidden = !props.figure
    if (changed.figure) queue = queue.then(build).catch(console.error)
    if (plot.view && built === props.figure) show(changed.figure ? props : changed)
  }
  function point(user) {
    const hasUsers = LAYERS.some((layer) => plot.data[layer]?.user.some((owner) => owner >= 0))
    highlightedUser = user
    if (hasUsers && el.clientHeight) LAYERS.forEach(draw)
  }

  canvas.addEventListener("click", (event) => {
    if (!plot.view || !props.clickable || ranges.justPanned()) return
    const at = pixelOf(plot, event)
    if (plot.view.frame.bbox.contains(...at)) node.send({ point: dataAt(plot, at) })
  })
  for (const type of ["pointermove", "pointerdown"]) {
    canvas.addEventListener(type, (event) => plot.view && node.pointing.highlight(userNear(plot, pixelOf(plot, event))))
  }
  canvas.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && node.pointing.highlight(null))
  return { el, update, point, remove: () => { removed = true; queue.then(clear) } }
}

// Returns a pointer event's position in pixels from the plot's top left corner.
function pixelOf({ view }, { clientX, clientY }) {
  const { left, top } = view.el.getBoundingClientRect()
  return [clientX - left, clientY - top]
}

const dataAt = ({ view: { frame } }, [x, y]) => [frame.x_scale.invert(x), frame.y_scale.invert(y)]
const pixelAt = ({ view: { frame } }, [x, y]) => [frame.x_scale.compute(x), frame.y_scale.compute(y)]
