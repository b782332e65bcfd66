KINDS.upload = (node) => {
  const el = element("div", { innerHTML: '<button>Choose a file</button> <span role="status">or drop it here</span><input type="file" hidden>' })
  const [button, status, input] = el.children
  button.title = node.props.tip
  let file = null

  function startUpload(chosen) {
    file = chosen
    if (file) node.send({ name: file.name, size: file.size })
    input.value = ""
  }
  function receive({ from }) {
    status.textContent = from === null ? "or drop it here" : `${Math.floor(100 * from / file.size)}%`
    if (from !== null) sendChunk(node, file, from, () => { status.textContent = "That could not be read. Choose a file, not a folder." })
  }
  button.onclick = () => input.click()
  input.onchange = () => startUpload(input.files[0])
  el.ondragover = (event) => event.preventDefault()
  el.ondrop = (event) => { event.preventDefault(); startUpload(event.dataTransfer.files[0]) }
  return { el, receive }
}
