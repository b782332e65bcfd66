"""Tuned forms of the schemes. Tests hold each to its plain form."""
