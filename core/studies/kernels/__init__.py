"""Measurements, tuned for many draws at once. Tests hold each kernel to its plain form."""
