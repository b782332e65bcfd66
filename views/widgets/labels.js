// Keeps the labels of lines and dots apart, and inside the frame. See pictures/direct_labels.py.
const CHARACTER_WIDTH = 0.48, LINE_HEIGHT = 1.1  // relative to the font size

// Moves labels that are sorted by height until none overlaps, each as little as it can.
function stackLabels(labels, top, bottom) {
  const height = labels[0].height, last = labels.length - 1
  const bases = labels.map(({ y }, n) => y - n * height)
  labels.forEach((label, n) => {
    const base = (Math.max(...bases.slice(0, n + 1)) + Math.min(...bases.slice(n))) / 2
    label.placed = Math.max(top + height / 2, Math.min(bottom - (last + 0.5) * height, base)) + n * height
  })
}

// Returns each label's offset in pixels, and its text. Only those with a `gap` are moved, or cut down to a number.
function labelOffsets(plot, data) {
  const text = [...data.text], dx = [...data.gap], dy = dx.map(() => 0), frame = frameOf(plot), labels = []
  data.gap.forEach((gap, row) => {
    const [x, anchor] = gap ? pixelAt(plot, [data.x[row], data.y[row]]) : []
    if (!gap || !frame.contains(x, anchor, 1)) return
    const size = parseFloat(data.font_size[row]), height = size * LINE_HEIGHT
    const overflows = () => x + gap + text[row].length * size * CHARACTER_WIDTH > frame.right
    if (overflows()) text[row] = text[row].replace(/^(user|station) /, "")
    const width = text[row].length * size * CHARACTER_WIDTH
    const y = anchor - (data.baseline[row] === "bottom") * height / 2
    if (overflows()) dx[row] = Math.max(-gap - width, frame.left - x)
    labels.push({ row, left: x + dx[row], right: x + dx[row] + width, y, height })
  })
  const columns = []
  for (const label of labels.sort((a, b) => a.left - b.left)) {
    if (!columns.at(-1)?.some(({ right }) => right > label.left)) columns.push([])
    columns.at(-1).push(label)
  }
  for (const column of columns) stackLabels(column.sort((a, b) => a.y - b.y), frame.top, frame.bottom)
  for (const { row, y, placed } of labels) dy[row] = placed - y
  return { text, dx, dy }
}
