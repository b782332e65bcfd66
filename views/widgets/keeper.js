// Uploaded channels stay in this browser, under a key that only this tab knows. So they outlive a
// reload and a restart of the server, and a shared link reveals nothing.
const KEPT_FOR = 24 * 3600e3  // ms; the store cannot tell when a tab has closed

function inStore(work) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("misobeam")
    opening.onupgradeneeded = () => opening.result.createObjectStore("channels")
    opening.onerror = reject
    opening.onsuccess = () => {
      const transaction = opening.result.transaction("channels", "readwrite")
      const request = work(transaction.objectStore("channels"))
      transaction.oncomplete = () => { opening.result.close(); resolve(request.result) }
      transaction.onabort = reject
    }
  })
}

KINDS.keeper = (node) => {
  const tab = sessionStorage.misobeamTab ??= crypto.getRandomValues(new Uint32Array(4)).join("-")
  const latest = `misobeam-own ${location.pathname}`
  let outgoing = null

  inStore((store) => Object.assign(store.openCursor(), {
    onsuccess: ({ target: { result } }) => {
      if (result && Date.now() - result.value.time > KEPT_FOR) result.delete()
      result?.continue()
    },
  })).catch(() => {})
  if (sessionStorage[latest]) node.send({ remembered: JSON.parse(sessionStorage[latest]) })

  const keep = collector(node, (label, blob) => {
    const [key, name] = JSON.parse(label)
    inStore((store) => store.put({ name, blob, time: Date.now() }, `${tab} ${key}`)).catch(() => node.send({ unkept: true }))
  })
  async function update({ wanted, own }) {
    if (own) sessionStorage[latest] = JSON.stringify(own)
    if (!wanted) return
    const found = await inStore((store) => store.get(`${tab} ${wanted}`)).catch(() => null)
    outgoing = found?.blob
    node.send(found ? { name: found.name, size: found.blob.size } : { missing: true })
  }
  function receive(message) {
    if ("content" in message) keep(message)
    else if (message.from !== null) sendChunk(node, outgoing, message.from, () => node.send({ missing: true }))
  }
  return { el: element("div", { hidden: true }), update, receive }
}
