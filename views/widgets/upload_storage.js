// Stores uploaded channels in the browser's IndexedDB, under a key that only this tab knows. They survive a
// reload or a restart of the server, and a shared URL does not reveal them.
const STORAGE_LIFETIME = 24 * 3600e3  // ms; entries expire, because the store cannot tell when a tab has closed

// Runs `work` on the object store in one transaction, and resolves to the result of its request.
function withStore(work) {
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

KINDS.upload_storage = (node) => {
  const tab = tabStorage.get("misobeamTab") ?? crypto.getRandomValues(new Uint32Array(4)).join("-")
  tabStorage.set("misobeamTab", tab)
  const latestUploadKey = `misobeam-own ${location.pathname}`
  let outgoing = null

  // Delete the entries that have expired.
  withStore((store) => Object.assign(store.openCursor(), {
    onsuccess: ({ target: { result } }) => {
      if (result && Date.now() - result.value.time > STORAGE_LIFETIME) result.delete()
      result?.continue()
    },
  })).catch(() => {})
  if (tabStorage.get(latestUploadKey)) node.send({ remembered: JSON.parse(tabStorage.get(latestUploadKey)) })

  const storeFile = fileReceiver(node, (label, blob) => {
    const [key, name] = JSON.parse(label)
    withStore((store) => store.put({ name, blob, time: Date.now() }, `${tab} ${key}`)).catch(() => node.send({ not_stored: true }))
  })
  async function update({ wanted, own }) {
    if (own) tabStorage.set(latestUploadKey, JSON.stringify(own))
    if (!wanted) return
    const stored = await withStore((store) => store.get(`${tab} ${wanted}`)).catch(() => null)
    outgoing = stored?.blob
    node.send(stored ? { name: stored.name, size: stored.blob.size } : { missing: true })
  }
  function receive(message) {
    if ("content" in message) storeFile(message)
    else if (message.from !== null) sendChunk(node, outgoing, message.from, () => node.send({ missing: true }))
  }
  return { el: element("div", { hidden: true }), update, receive }
}
