"""Measurements on many draws at once. Tests check each kernel against `measurement.measure`."""
