// Plotly's own styles do not reach into a shadow root; these few are all that a 3-D scene needs.
const PLOTLY_STYLE = `<style>
  .main-svg { left: 0; pointer-events: none; position: absolute; top: 0; }
  .svg-container { overflow: hidden; }
</style>`

KINDS.surface = (node) => {
  const { props } = node, root = element("div", { style: "position: relative" })
  root.innerHTML = `${PLOTLY_STYLE}<div role="img" style="inset: 0; position: absolute"></div>`
  const plot = root.lastChild
  let listening = false, pressed = null, hovered = null, camera = null

  async function draw() {
    if (!window.Plotly || !props.figure || !plot.clientWidth) return
    const { data, layout } = structuredClone(props.figure)
    const { eye } = layout.scene.camera
    if (plot.clientWidth < 500) for (const side in eye) eye[side] *= 1.45  // zoom out, so that the axis titles fit
    if (camera) layout.scene.camera = camera
    plot.setAttribute("aria-label", props.aria_label)
    await Plotly.react(plot, data, { ...layout, width: plot.clientWidth, height: plot.clientHeight }, { displayModeBar: false })
    if (listening) return
    listening = true
    plot.on("plotly_hover", ({ points: [{ x, y, z }] }) => { hovered = [x, y, z] })
    plot.on("plotly_unhover", () => { hovered = null })
    plot.on("plotly_relayout", (change) => { camera = change["scene.camera"] ?? camera })
  }
  // Clicks are detected here, because Plotly's click event also fires when a drag begins.
  plot.addEventListener("pointerdown", (event) => { pressed = [event.clientX, event.clientY] })
  plot.addEventListener("pointerup", (event) => {
    const isClick = pressed && Math.hypot(event.clientX - pressed[0], event.clientY - pressed[1]) < 4
    if (isClick && hovered) node.send({ point: hovered })
  })
  function receive({ library }) {
    if (!window.Plotly) new Function("define", "module", "exports", library).call(window)
    draw()
  }
  new ResizeObserver(draw).observe(plot)
  if (!window.Plotly) node.send({ point: null })  // asks the server for Plotly
  return { el: root, receive, update: draw }
}
