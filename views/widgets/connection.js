const QUIET = 1500  // ms without a message, after which the server is asked whether it is there
const PATIENCE = 2500  // ms for its answer
const GIVE_UP = 12000  // ms of silence, after which a server that answers requests has lost our session

// Says when the server is lost, and reloads the page once it is back. The address holds the state.
function watchConnection(model, root) {
  const banner = element("p", { className: "lost", role: "alert" })
  let heard = performance.now(), asked = null, closed = false, probing = false, timer = null
  const connection = {
    beforeReload: [],
    heard() { heard = performance.now(); asked = null; show(false) },
    stop() { clearInterval(timer) },
    // Not in a notebook, whose kernel may be busy with another cell for as long as it likes.
    start(holder) {
      holder.append(banner)
      timer = setInterval(check, 250)
      const page = Bokeh.documents.find((each) => each.get_model_by_id(model.id))
      page?.on_event("connection_lost", () => { closed = true; show(true) })
    },
  }
  function show(lost) {
    const text = lost ? "The connection to the server is lost. This page will pick up where it was once the server is back." : ""
    if (banner.textContent !== text) banner.textContent = text
    for (const part of root.querySelectorAll(".header, .main, .side")) part.inert = lost  // or edits would vanish
  }
  async function probe() {
    probing = true
    const script = document.querySelector("script[src*='static/']")?.src
    const own = script?.startsWith(location.origin) ? script : location.pathname
    const answer = await fetch(own, { method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(3000) }).catch(() => null)
    if (answer && answer.status < 500 && (closed || asked)) {
      connection.beforeReload.forEach((save) => save())
      location.reload()
    } else {
      setTimeout(() => { probing = false }, 500 + 1000 * Math.random())  // so that a class returns spread out
    }
  }
  function check() {
    const now = performance.now(), waited = asked ? now - asked : 0
    if (!closed && !asked && now - heard > QUIET) {
      asked = now
      model.send_msg({ version: null })
    }
    if (waited > PATIENCE) show(true)
    if ((closed || waited > GIVE_UP) && !probing) probe()
  }
  return connection
}

KINDS.connection = (node) => {
  const el = element("div")
  node.connection.start(el)
  return { el }
}
