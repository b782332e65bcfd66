"""Bisection and branch and bound, tuned for the commonest networks.

Tests hold each kernel to its plain form.
"""
