const REPLACE_EVERY = 350  // ms; Safari refuses more than a hundred changes in thirty seconds

// A page that is part of another leaves the address alone, and keeps its state across our own reload.
function resumeAfterReload(node) {
  const key = `misobeam-resume ${location.pathname} ${node.id}`, search = sessionStorage.getItem(key)
  sessionStorage.removeItem(key)
  if (search !== null) node.send({ entry: "", search })
  node.connection.beforeReload.push(() => node.props.whole_page || sessionStorage.setItem(key, node.props.place.query))
}

function takeWindow() {
  document.documentElement.lang ||= "en"
  if (!document.querySelector("meta[name=viewport]")) {
    document.head.append(element("meta", { name: "viewport", content: "width=device-width, initial-scale=1" }))
  }
}

// Each entry of the server's history is one of the browser's, so Undo and Back are the same move.
KINDS.address = (node) => {
  const positions = new Map()
  let travelling = null, timer = null, replaced = -Infinity
  const here = () => history.state?.position ?? 0
  const url = () => location.pathname + (node.props.place.query && `?${node.props.place.query}`) + location.hash

  function settle(push = false) {
    const position = here() + push, { entry } = node.props.place
    positions.set(entry, position)
    history[push ? "pushState" : "replaceState"]({ position, entry }, "", url())
    replaced = performance.now()
  }
  function update() {
    clearTimeout(timer)
    if (!node.props.whole_page || !node.props.place || travelling) return
    const { entry, arrived } = node.props.place, position = positions.get(entry)
    if (position === undefined) {
      settle(positions.size > 0 && !arrived)
    } else if (position !== here()) {
      // Browsers forget their oldest entries, and then go nowhere.
      travelling = setTimeout(() => { travelling = null; settle() }, 1000)
      history.go(position - here())
    } else if (performance.now() - replaced < REPLACE_EVERY) {
      timer = setTimeout(update, REPLACE_EVERY)
    } else {
      settle()
    }
  }
  function moved() {
    if (!node.props.whole_page) return
    clearTimeout(timer)
    if (!travelling) return node.send({ entry: history.state?.entry ?? "", search: location.search })
    clearTimeout(travelling)
    travelling = null
    update()
  }
  takeWindow()
  resumeAfterReload(node)
  node.connection.beforeReload.push(() => node.props.whole_page && settle())
  window.addEventListener("popstate", moved)
  return { el: element("div", { hidden: true }), update, remove: () => window.removeEventListener("popstate", moved) }
}
