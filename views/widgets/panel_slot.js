// The place of a program's own Panel object. Each Panel component has a shadow root with light colours,
// which the page's styles cannot reach, so this adds a style sheet to every one, now and as they come.
const DARK_PANEL_STYLE = `
  :host {
    --color: var(--ink); --background-color: var(--paper); --border-color: var(--line); --divider-color: var(--line);
    --hover-color: var(--line); --disabled-background-color: var(--page); --icon-color: var(--muted);
    --background-text-color: var(--ink); --surface-color: var(--page); --surface-text-color: var(--ink);
  }
  a { color: var(--accent); }
  .bk-input, .bk-btn-default, .bk-btn-default:hover, .bk-menu, .card { background-color: var(--page); border-color: var(--line); color: var(--ink); }
  .bk-btn-default.bk-active, .noUi-target { background: var(--line); border-color: var(--line); box-shadow: none; }
  .noUi-connect, .noUi-handle { background: var(--muted); box-shadow: none; }
  .tabulator, .tabulator :is(.tabulator-header, .tabulator-col, .tabulator-table, .tabulator-row, .tabulator-cell, .tabulator-footer),
  .panel-df :is(tr, th, td) { background-color: var(--paper) !important; border-color: var(--line) !important; color: var(--ink) !important; }
`

KINDS.panel = (node) => {
  const el = element("div"), sheet = new CSSStyleSheet(), observer = new MutationObserver(() => adopt(el))
  function adopt(parent) {
    observer.observe(parent, { childList: true, subtree: true })
    for (const { shadowRoot } of parent.querySelectorAll("*")) {
      if (!shadowRoot) continue
      if (!shadowRoot.adoptedStyleSheets.includes(sheet)) shadowRoot.adoptedStyleSheets.push(sheet)
      adopt(shadowRoot)
    }
  }
  function update() {
    sheet.replaceSync(node.props.dark ? DARK_PANEL_STYLE : "")
    node.props.dark ? adopt(el) : observer.disconnect()
  }
  el.append(node.panels[node.props.index])
  return { el, update, remove: () => observer.disconnect() }
}
