// A plot's frame, the area inside its axes, and conversions between its pixels and its data coordinates.
// They follow from the figure's properties, because its axes stand only below it and on its left.

function frameOf({ model }) {
  const width = model.inner_width, height = model.inner_height
  const right = model.outer_width - (model.min_border_right ?? model.min_border), top = model.min_border_top ?? model.min_border
  const left = right - width, bottom = top + height
  const contains = (x, y, margin = 0) => left - margin <= x && x <= right + margin && top - margin <= y && y <= bottom + margin
  return { left, right, top, bottom, width, height, contains }
}

const isLogScale = (scale) => scale.type === "LogScale"

// Returns, for x and y, the functions from data to pixels and back.
function scalesOf(plot) {
  const { left, right, top, bottom } = frameOf(plot), { x_range, y_range, x_scale, y_scale } = plot.model
  return [[x_range, x_scale, left, right], [y_range, y_scale, bottom, top]].map(([range, scale, from, to]) => {
    const [forward, inverse] = isLogScale(scale) ? [Math.log, Math.exp] : [Number, Number]
    const start = forward(range.start), slope = (to - from) / (forward(range.end) - start)
    return { toPixel: (value) => from + slope * (forward(value) - start), toData: (pixel) => inverse(start + (pixel - from) / slope) }
  })
}

const dataAt = (plot, pixel) => scalesOf(plot).map((scale, n) => scale.toData(pixel[n]))
const pixelAt = (plot, point) => scalesOf(plot).map((scale, n) => scale.toPixel(point[n]))

// Returns a pointer event's position in pixels from the plot's top left corner.
function pixelOf({ canvas }, { clientX, clientY }) {
  const { left, top } = canvas.getBoundingClientRect()
  return [clientX - left, clientY - top]
}
