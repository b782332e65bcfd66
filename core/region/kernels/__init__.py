"""Bisection and branch and bound, tuned for the commonest networks.

Tests check each kernel against the plain code that it replaces.
"""
