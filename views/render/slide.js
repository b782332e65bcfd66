// The playback controls of run.html. slides.py supplies the arguments.
function control(rounds, plots, verdict, verdictRound) {
  const [play, slider, label, summary] = ["play", "round", "label", "summary"].map((id) => document.getElementById(id))
  const last = rounds.length - 1
  const source = (name) => Bokeh.documents[0]?.get_model_by_name(name)
  let timer = null

  // Shows the run up to this row of its trace: each growing line is shortened, and its end dot is moved.
  function show(row) {
    slider.value = row = Math.max(0, Math.min(last, row))
    label.textContent = `Round ${rounds[row]}`
    summary.textContent = rounds[row] >= verdictRound ? verdict : "No verdict yet."
    for (const { name, growing } of plots) {
      const lines = source(`${name}-lines`), dots = source(`${name}-dots`)
      lines.complete ??= { xs: [...lines.data.xs], ys: [...lines.data.ys] }
      const xs = [...lines.complete.xs], ys = [...lines.complete.ys], x = [...dots.data.x], y = [...dots.data.y]
      growing.forEach((line, n) => {
        const length = Math.max(xs[line].length - (last - row), 0)
        xs[line] = xs[line].slice(0, length)
        ys[line] = ys[line].slice(0, length)
        x[n] = xs[line][length - 1] ?? NaN
        y[n] = ys[line][length - 1] ?? NaN
      })
      lines.data = { ...lines.data, xs, ys }
      dots.data = { ...dots.data, x, y }
    }
  }
  function pause() {
    clearInterval(timer)
    timer = null
    play.textContent = "Play"
  }
  function toggle() {
    if (timer) return pause()
    if (slider.valueAsNumber === last) show(0)
    play.textContent = "Pause"
    timer = setInterval(() => { show(slider.valueAsNumber + 1); if (slider.valueAsNumber === last) pause() }, 1000 / 15)
  }

  const moves = { ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1, Home: -last, End: last }
  addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !(event.key === " " || event.key in moves)) return
    event.preventDefault()
    if (event.key === " ") return toggle()
    pause()
    show(slider.valueAsNumber + moves[event.key])
  })
  play.onclick = () => { toggle(); play.blur() }
  slider.oninput = () => { pause(); show(slider.valueAsNumber) }
  const ready = setInterval(() => {
    if (!source(`${plots.at(-1).name}-lines`)) return
    clearInterval(ready)
    show(0)
  }, 20)
}
