"""The duality solver, tuned for three users and for many verdicts at once.

Tests hold each kernel to its plain form.
"""
