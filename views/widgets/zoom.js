// Zooming and panning. A plot shows the server's ranges until the visitor zooms, with equal scales if `to_scale` is set.
const ZOOM_STEP = 1.6
const MIN_ZOOM_FRACTION = 1e-4  // the smallest fraction of the full range that can be zoomed to

function zoomControl(plot) {
  const { el, canvas, node } = plot
  // On a log axis, ranges are stored as logarithms, so that zooming and panning are linear.
  let fullRanges = null, zoomed = null, isLog = [false, false], axisLabels = "", size = "", pannedAt = -Infinity
  const axes = () => [plot.model.below[0], plot.model.left[0]]
  const spans = () => [plot.model.x_range, plot.model.y_range]
  const toLinear = (value, n) => isLog[n] ? Math.log10(value) : value
  const frameSize = () => { const { width, height } = frameOf(plot); return [width, height] }

  function withEqualScales(ranges) {
    const pixels = frameSize()
    if (!node.props.to_scale || pixels.some((length) => length < 20)) return ranges
    const unit = Math.max(...ranges.map(([low, high], n) => (high - low) / pixels[n]))
    // An axis that starts at zero, such as a rate, grows only at its other end.
    return ranges.map(([low, high], n) => low === 0 ? [0, unit * pixels[n]] : [-1, 1].map((side) => (low + high + side * unit * pixels[n]) / 2))
  }
  const shown = () => withEqualScales(zoomed ?? fullRanges)

  function apply() {
    if (!plot.model || !fullRanges || plot.dragging) return
    shown().forEach((range, n) => {
      const [start, end] = range.map((value) => isLog[n] ? 10 ** value : value)
      spans()[n].setv({ start, end })
    })
    el.classList.toggle("zoomed", zoomed !== null)
    tools.lastChild.disabled = tools.children[1].disabled = zoomed === null
    setRovingFocus(tools)
    plot.rescaled()
  }
  function zoom(factor, about = null) {
    if (!plot.model || !fullRanges) return
    const next = shown().map(([low, high], n) => {
      const pivot = about ? toLinear(about[n], n) : (low + high) / 2
      return [low, high].map((end) => pivot + (end - pivot) / factor)
    })
    const share = Math.max(...next.map(([low, high], n) => (high - low) / (withEqualScales(fullRanges)[n][1] - withEqualScales(fullRanges)[n][0])))
    if (share > MIN_ZOOM_FRACTION) zoomed = share > 0.999 ? null : next
    apply()
  }

  const tools = element("div", { className: "zoom", role: "toolbar", ariaLabel: "Zoom" })
  for (const [textContent, title, factor] of [["+", "Zoom in", ZOOM_STEP], ["−", "Zoom out", 1 / ZOOM_STEP], ["⟲", "Show the whole plot", 1e-9]]) {
    const onclick = (event) => { zoom(factor); if (event.detail) event.target.blur() }
    tools.append(element("button", { textContent, title, ariaLabel: title, onclick }))
  }
  el.append(tools)

  // If the page can scroll, the wheel zooms only with Ctrl. A touchpad pinch arrives as the wheel with Ctrl.
  canvas.addEventListener("wheel", (event) => {
    const scrolls = [el.closest(".main"), document.scrollingElement].some((e) => e && e.scrollHeight > e.clientHeight + 1)
    if (!plot.model || (scrolls && !event.ctrlKey)) return
    event.preventDefault()
    zoom(ZOOM_STEP ** (-Math.max(-1, Math.min(1, event.deltaY / 120))), dataAt(plot, pixelOf(plot, event)))
  }, { passive: false })
  canvas.addEventListener("pointerdown", (down) => {
    if (!zoomed || down.button) return
    const from = shown(), pixels = frameSize()
    trackPointer(down, (move) => {
      const moved = [down.clientX - move.clientX, move.clientY - down.clientY]
      if (Math.hypot(...moved) < 4) return
      zoomed = from.map(([low, high], n) => [low, high].map((end) => end + (high - low) * moved[n] / pixels[n]))
      pannedAt = performance.now()
      apply()
    }, () => { if (pannedAt > down.timeStamp) pannedAt = performance.now() })
  })

  return {
    // Takes the ranges from a newly built figure.
    attach() {
      isLog = [plot.model.x_scale, plot.model.y_scale].map(isLogScale)
      fullRanges = spans().map(({ start, end }, n) => [start, end].map((value) => toLinear(value, n)))
      zoomed = null
      size = ""
      this.resized()
    },
    // Takes the axes from the server. The zoom is reset if their labels have changed.
    setAxes(...sides) {
      if (axisLabels !== (axisLabels = sides.map(({ label }) => label).join())) zoomed = null
      fullRanges = sides.map(({ range }, n) => range.map((value) => toLinear(value, n)))
      sides.forEach(({ label, ticks }, n) => {
        if (ticks) axes()[n].ticker.ticks = ticks
        axes()[n].axis_label = label
      })
      apply()
    },
    // Limits the number of ticks to those whose labels fit.
    resized() {
      if (size === (size = frameSize().join())) return
      axes().forEach((axis, n) => {
        const room = parseFloat(axis.major_label_text_font_size) * (n ? 3.2 : 5.5)
        axis.ticker.desired_num_ticks = Math.max(2, Math.min(6, Math.floor(frameSize()[n] / room)))
      })
      apply()
    },
    justPanned: () => performance.now() - pannedAt < 100,
    apply,
  }
}

// Tracks a pointer from its press to its release, even outside the plot.
function trackPointer(down, moved, released) {
  const listening = new AbortController(), options = { capture: true, signal: listening.signal }
  window.addEventListener("pointermove", (event) => event.pointerId === down.pointerId && moved(event), options)
  for (const type of ["pointerup", "pointercancel"]) {
    window.addEventListener(type, (event) => { listening.abort(); released(event) }, options)
  }
}
