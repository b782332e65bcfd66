// A Bokeh figure in a document of its own. The server sends one blank figure for each kind of
// plot, the same for every visitor, and then just the data. See render/live.py.
const LAYERS = ["areas", "lines", "dots", "labels"]
const DIMMED_ALPHA = 0.18  // scales the opacity of other users' marks while one user is highlighted
const RAISED_ALPHA = 3.5, MAX_RAISED_ALPHA = 0.45  // and these bring that user's faint areas, such as its beam, forward

const decodeDoubles = (packed) => new Float64Array(bytesOf(packed).buffer)

// Returns a shared figure's JSON item with its own name and ids. BokehJS needs ids to be unique across documents.
function copyOfFigure(json, name) {
  const suffix = Math.random().toString(36).slice(2)
  return JSON.parse(json.replaceAll("@plot", name), (key, value) => key === "id" || key === "root_id" ? `${value}-${suffix}` : value)
}

KINDS.plot = (node) => {
  const { props } = node
  const el = element("div", { innerHTML: '<div class="canvas" role="img"></div><p class="cover"></p>' })
  const [canvas, cover] = el.children
  // The state shared with zoom.js, handles.js and pointing.js: the Bokeh figure, and the data as the server sent them.
  const plot = { node, el, canvas, model: null, data: {}, draw, rescaled }
  const ranges = zoomControl(plot), dragHandles = handles(plot, ranges)
  let built = "", fault = "", removed = false, queue = Promise.resolve(), highlightedUser = null

  function rescaled() {
    dragHandles.place()
    if (plot.data.labels?.gap.some(Boolean)) draw("labels")
  }
  function clear() {
    if (plot.model) disposeDocument(plot.model.document)
    plot.model = null
  }
  // Builds are queued to run one at a time, and each uses the latest figure.
  async function build() {
    while (!removed && (!el.isConnected || !el.clientHeight)) await new Promise(requestAnimationFrame)
    const wanted = props.figure
    if (removed || wanted === built) return
    const item = copyOfFigure(wanted, props.name), target = canvas.appendChild(element("div"))
    await Bokeh.embed.embed_item(item, target)
    clear()
    while (canvas.firstChild !== target) canvas.firstChild.remove()
    Object.assign(plot, { model: Bokeh.documents.map((each) => each.get_model_by_id(item.root_id)).find(Boolean), data: {} })
    built = wanted
    fault = ""
    showCover()
    ranges.attach()
    if (built === props.figure) show(props)
  }
  function fail(error) {
    fault = faultText("This plot", error)
    showCover()
  }
  function showCover() {
    cover.textContent = fault || props.cover
    el.dataset.covered = cover.textContent ? (plot.model ? "stale" : "blank") : ""
  }
  // The figure sends this event when its frame changes size. See `as_json` in render/live.py.
  function onLayout({ detail }) {
    if (detail === plot.model) ranges.resized()
  }
  function draw(layer) {
    const data = plot.data[layer]
    if (!data || !plot.model) return
    const alpha = data.alpha.map((a, n) => {
      if (highlightedUser === null || data.user[n] < 0) return a
      if (data.user[n] !== highlightedUser) return a * DIMMED_ALPHA
      return layer === "areas" ? Math.max(a, Math.min(a * RAISED_ALPHA, MAX_RAISED_ALPHA)) : a
    })
    const dots = layer === "dots" ? { fill: data.fill.map((f, n) => f * alpha[n]), ...dragHandles.override(data) } : {}
    const labels = layer === "labels" ? labelOffsets(plot, data) : {}
    plot.model.renderers[LAYERS.indexOf(layer)].data_source.data = { ...data, alpha, ...dots, ...labels }
    if (layer === "dots") dragHandles.place()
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
    showCover()
    canvas.ariaLabel = props.title
    canvas.hidden = !props.figure
    if (changed.figure) queue = queue.then(build).catch(fail)
    try {
      if (plot.model && built === props.figure) show(changed.figure ? props : changed)
    } catch (error) {
      fail(error)
    }
  }
  function point(user) {
    const hasUsers = LAYERS.some((layer) => plot.data[layer]?.user.some((owner) => owner >= 0))
    highlightedUser = user
    if (hasUsers && el.clientHeight) LAYERS.forEach(draw)
  }

  canvas.addEventListener("click", (event) => {
    if (!plot.model || !props.clickable || ranges.justPanned()) return
    const at = pixelOf(plot, event)
    if (frameOf(plot).contains(...at)) node.send({ point: dataAt(plot, at) })
  })
  for (const type of ["pointermove", "pointerdown"]) {
    canvas.addEventListener(type, (event) => plot.model && node.pointing.highlight(userNear(plot, pixelOf(plot, event))))
  }
  canvas.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && node.pointing.highlight(null))
  document.addEventListener("misobeam-layout", onLayout)
  function remove() {
    removed = true
    document.removeEventListener("misobeam-layout", onLayout)
    queue.then(clear)
  }
  return { el, update, point, remove }
}
