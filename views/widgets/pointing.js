// Hovering over a user highlights that user across the page. Hovering over a glossary term shows its definition.
const HOVER_RADIUS = 9  // pixels
const HOVER_DELAY = 90  // ms, so that a pointer that is only passing highlights nothing

function watchPointing(root, nodes) {
  const style = element("style"), tip = element("div", { className: "explanation", role: "tooltip", hidden: true })
  let user = null, pendingUser = null, timer = null, dragging = false

  function highlight(next) {
    if (next === pendingUser || dragging) return
    pendingUser = next
    clearTimeout(timer)
    timer = setTimeout(() => {
      if (user === pendingUser) return
      user = pendingUser
      root.dataset.pointed = user ?? ""
      style.textContent = user === null ? "" : `[data-user="${user}"], tr:has([data-user="${user}"]) { background-color: var(--pointed); }`
      nodes.forEach((node) => node.point?.(user))
    }, HOVER_DELAY)
  }
  function explain(term) {
    tip.hidden = !term
    if (!term) return
    tip.textContent = term.dataset.explains
    term.closest(".root, .alone").append(tip)
    const { left, top, bottom } = term.getBoundingClientRect(), origin = root.getBoundingClientRect()
    const below = bottom + tip.offsetHeight + 8 < innerHeight
    tip.style.left = `${Math.max(4, Math.min(left - origin.left, origin.width - tip.offsetWidth - 4))}px`
    tip.style.top = `${(below ? bottom + 4 : top - tip.offsetHeight - 4) - origin.top}px`
  }
  function entered({ target }) {
    explain(target.closest(".term"))
    const owner = target.closest("[data-user]") ?? target.closest("tr")?.querySelector("[data-user]")
    if (!target.closest(".canvas")) highlight(owner ? Number(owner.dataset.user) : null)
  }
  for (const type of ["pointerover", "focusin", "click"]) root.addEventListener(type, entered)
  // Nothing is dimmed during a drag, because the visitor is watching its effect on the other users.
  root.addEventListener("pointerdown", ({ target }) => { if (target.closest(".handle")) { highlight(null); dragging = true } })
  for (const type of ["pointerup", "pointercancel"]) root.addEventListener(type, () => { dragging = false })
  root.addEventListener("focusout", () => { explain(null); highlight(null) })
  root.addEventListener("pointerleave", (event) => { if (event.pointerType === "mouse") { explain(null); highlight(null) } })
  root.addEventListener("keydown", (event) => event.key === "Escape" && explain(null))
  root.append(style)
  return { highlight }
}

// Returns the user who owns the nearest dot or line, or else the bar or cell under the pointer.
function userNear(plot, [px, py]) {
  const { dots, lines, areas } = plot.data
  const [across, up] = scalesOf(plot)
  const pixels = (layer, n) => Array.from(layer.xs[n], (x, k) => [across.toPixel(x), up.toPixel(layer.ys[n][k])])
  let best = { distance: HOVER_RADIUS, user: null }
  const consider = (distance, user) => { if (distance < best.distance) best = { distance, user } }
  dots?.user.forEach((user, n) => {
    const [x, y] = pixelAt(plot, [dots.x[n], dots.y[n]])
    if (user >= 0) consider(Math.hypot(x - px, y - py) - dots.size[n] / 2, user)
  })
  lines?.user.forEach((user, n) => user >= 0 && pixels(lines, n).forEach(([x, y], k, all) => {
    const [dx, dy] = [all[k + 1]?.[0] - x || 0, all[k + 1]?.[1] - y || 0]
    const along = Math.max(0, Math.min(1, ((px - x) * dx + (py - y) * dy) / (dx * dx + dy * dy || 1)))
    consider(Math.hypot(x + along * dx - px, y + along * dy - py), user)
  }))
  if (best.user !== null || !areas) return best.user
  const context = userNear.context ??= element("canvas").getContext("2d")
  const under = areas.user.findLastIndex((user, n) => {
    const path = new Path2D()
    if (user >= 0) pixels(areas, n).forEach((corner) => path.lineTo(...corner))
    return context.isPointInPath(path, px, py)
  })
  return areas.user[under] ?? null
}
