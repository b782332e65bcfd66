// Notes when the user last acted, and when each plot is painted. Runs before the page's scripts.
window.probe = { acted: 0, paints: new Map() }
for (const type of ["click", "input"]) addEventListener(type, () => { probe.acted = performance.now() }, true)

// Bokeh clears a canvas to repaint it, and has finished by the next microtask.
const clear = CanvasRenderingContext2D.prototype.clearRect
CanvasRenderingContext2D.prototype.clearRect = function (...area) {
  if (!probe.paints.has(this.canvas)) probe.paints.set(this.canvas, [])
  queueMicrotask(() => probe.paints.get(this.canvas).push(performance.now()))
  clear.apply(this, area)
}

// Seconds from the last action, or from the request for the page, to each later paint of a plot.
probe.since = (name) => {
  const view = Bokeh.index.find_one(Bokeh.documents.map((each) => each.get_model_by_name(name)).find(Boolean))
  const times = probe.paints.get(view.canvas_view.primary.canvas) ?? []
  return times.filter((time) => time > probe.acted).map((time) => (time - probe.acted) / 1000)
}
