// The browser's side of transfer.py.
const CHUNK_BYTES = 1 << 21  // well below the size limit of a WebSocket message

function bytesOf(base64) {
  const binary = atob(base64), bytes = new Uint8Array(binary.length)
  for (let n = 0; n < bytes.length; n++) bytes[n] = binary.charCodeAt(n)
  return bytes
}

// Returns a handler for an Outbox's messages. It requests each chunk, then calls `finished(name, blob)`.
function fileReceiver(node, finished) {
  const chunks = {}
  return ({ key, name, content, next }) => {
    (chunks[key] ??= []).push(bytesOf(content))
    if (next) return node.send({ key, next })
    finished(name, new Blob(chunks[key]))
    delete chunks[key]
  }
}

function sendChunk(node, blob, from, failed) {
  const reader = new FileReader()
  reader.onload = () => node.send({ from, chunk: reader.result.split(",").pop() })
  reader.onerror = failed
  reader.readAsDataURL(blob.slice(from, from + CHUNK_BYTES))
}
