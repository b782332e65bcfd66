// The one use of an undocumented part of BokehJS. A test fails if BokehJS changes that part.

// BokehJS has no call that disposes of an embedded document. Left in its list, each would stay in memory.
function disposeDocument(bokehDocument) {
  bokehDocument.clear()
  Bokeh.documents.splice(Bokeh.documents.indexOf(bokehDocument), 1)
}
