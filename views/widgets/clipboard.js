// Copies a text, and says on the button whether that worked. It must be called during a click.
const COPIED_FOR = 1500  // ms

async function copyText(text, button) {
  let copied = true
  try {
    await navigator.clipboard.writeText(text)
  } catch {
    // A class that is served over plain HTTP has no navigator.clipboard.
    const field = document.body.appendChild(element("textarea", { value: text, readOnly: true, style: "opacity: 0; position: fixed" }))
    field.select()
    copied = document.execCommand("copy")
    field.remove()
  }
  button.dataset.says = copied ? "Copied" : "Copy it from the address bar"
  setTimeout(() => delete button.dataset.says, COPIED_FOR)
}
