const REPLACE_INTERVAL = 350  // ms; Safari refuses more than a hundred changes in thirty seconds

// A dashboard embedded in another page must not change the URL. Its state is kept in sessionStorage instead,
// across the reload that follows a lost connection.
function resumeAfterReload(node) {
  const key = `misobeam-resume ${location.pathname} ${node.id}`, search = tabStorage.get(key)
  tabStorage.remove(key)
  if (search !== null) node.send({ entry: "", search })
  node.connection.beforeReload.push(() => node.props.whole_page || tabStorage.set(key, node.props.place.query))
}

function setPageDefaults() {
  document.documentElement.lang ||= "en"
  if (!document.querySelector("meta[name=viewport]")) {
    document.head.append(element("meta", { name: "viewport", content: "width=device-width, initial-scale=1" }))
  }
}

// Keeps the URL up to date. Each entry in the server's undo history is also an entry in the browser's history,
// so Undo and Back do the same thing.
KINDS.address = (node) => {
  const positions = new Map()
  let navigationTimer = null, timer = null, writtenAt = -Infinity
  const currentPosition = () => history.state?.position ?? 0
  const url = () => location.pathname + (node.props.place.query && `?${node.props.place.query}`) + location.hash

  function writeEntry(push = false) {
    const position = currentPosition() + push, { entry } = node.props.place
    positions.set(entry, position)
    try {
      history[push ? "pushState" : "replaceState"]({ position, entry }, "", url())
    } catch {
      positions.clear()  // a sandboxed frame may not change its URL
    }
    writtenAt = performance.now()
  }
  function update() {
    clearTimeout(timer)
    if (!node.props.whole_page || !node.props.place || navigationTimer) return
    const { entry, arrived } = node.props.place, position = positions.get(entry)
    if (position === undefined) {
      writeEntry(positions.size > 0 && !arrived)
    } else if (position !== currentPosition()) {
      // Browsers drop their oldest entries, and history.go() then does nothing, so the wait has a timeout.
      navigationTimer = setTimeout(() => { navigationTimer = null; writeEntry() }, 1000)
      history.go(position - currentPosition())
    } else if (performance.now() - writtenAt < REPLACE_INTERVAL) {
      timer = setTimeout(update, REPLACE_INTERVAL)
    } else {
      writeEntry()
    }
  }
  function onPopState() {
    if (!node.props.whole_page) return
    clearTimeout(timer)
    if (!navigationTimer) return node.send({ entry: history.state?.entry ?? "", search: location.search })
    clearTimeout(navigationTimer)
    navigationTimer = null
    update()
  }
  node.root.addEventListener("click", ({ target }) => {
    const button = target.closest("[data-action=copy]")
    if (button) copyText(new URL(url(), location).href, button)
  })
  setPageDefaults()
  resumeAfterReload(node)
  node.connection.beforeReload.push(() => node.props.whole_page && writeEntry())
  window.addEventListener("popstate", onPopState)
  return { el: element("div", { hidden: true }), update, remove: () => window.removeEventListener("popstate", onPopState) }
}
