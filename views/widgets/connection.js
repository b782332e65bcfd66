const HEARTBEAT_AFTER = 1500  // ms without a message before a heartbeat is sent
const REPLY_TIMEOUT = 2500  // ms without a reply before the connection is shown as lost
const SESSION_TIMEOUT = 12000  // ms without a reply; if the server still answers HTTP requests, it has lost our session

// Shows a banner when the connection is lost, and reloads the page when the server is back. The URL holds the state.
function watchConnection(model, root, send) {
  const banner = element("p", { className: "lost", role: "alert" })
  let receivedAt = performance.now(), askedAt = null, closed = false, probing = false, timer = null
  const connection = {
    beforeReload: [],
    received() { receivedAt = performance.now(); askedAt = null; showLost(false) },
    stop() { clearInterval(timer) },
    // This is never called in a notebook, whose kernel may be busy with another cell for any length of time.
    start(holder) {
      holder.append(banner)
      timer = setInterval(check, 250)
      const page = Bokeh.documents.find((each) => each.get_model_by_id(model.id))
      page?.on_event("connection_lost", () => { closed = true; showLost(true) })
    },
  }
  function showLost(lost) {
    const text = lost ? "The connection to the server is lost. This page will pick up where it was once the server is back." : ""
    if (banner.textContent !== text) banner.textContent = text
    for (const part of root.querySelectorAll(".header, .main, .side")) part.inert = lost  // edits made now would be lost
  }
  // Reloads the page if the server answers an HTTP request.
  async function probe() {
    probing = true
    const script = document.querySelector("script[src*='static/']")?.src
    const probeUrl = script?.startsWith(location.origin) ? script : location.pathname
    const answer = await fetch(probeUrl, { method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(3000) }).catch(() => null)
    if (answer && answer.status < 500 && (closed || askedAt)) {
      connection.beforeReload.forEach((save) => save())
      location.reload()
    } else {
      setTimeout(() => { probing = false }, 500 + 1000 * Math.random())  // jitter spreads out a class's reloads
    }
  }
  function check() {
    const now = performance.now(), waited = askedAt ? now - askedAt : 0
    if (!closed && !askedAt && now - receivedAt > HEARTBEAT_AFTER) {
      askedAt = now
      send({ version: null })
    }
    if (waited > REPLY_TIMEOUT) showLost(true)
    if ((closed || waited > SESSION_TIMEOUT) && !probing) probe()
  }
  return connection
}

KINDS.connection = (node) => {
  const el = element("div")
  node.connection.start(el)
  return { el }
}
