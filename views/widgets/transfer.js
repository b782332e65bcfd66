// The browser's side of transfer.py.
const CHUNK = 1 << 21  // well inside one websocket message

function bytesOf(base64) {
  const letters = atob(base64), bytes = new Uint8Array(letters.length)
  for (let n = 0; n < bytes.length; n++) bytes[n] = letters.charCodeAt(n)
  return bytes
}

// Returns a receiver for an Outbox's messages.
function collector(node, finished) {
  const arriving = {}
  return ({ key, name, content, next }) => {
    (arriving[key] ??= []).push(bytesOf(content))
    if (next) return node.send({ key, next })
    finished(name, new Blob(arriving[key]))
    delete arriving[key]
  }
}

function sendChunk(node, blob, from, failed) {
  const reader = new FileReader()
  reader.onload = () => node.send({ from, chunk: reader.result.split(",").pop() })
  reader.onerror = failed
  reader.readAsDataURL(blob.slice(from, from + CHUNK))
}
