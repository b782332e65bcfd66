"""Renderers that turn a `Drawing` into a live plot, a HoloViews plot, a figure file or a slide."""
