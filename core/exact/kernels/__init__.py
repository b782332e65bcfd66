"""Faster forms of the duality solver: for three users, and for many feasibility tests at once.

The tests compare each kernel with the general solver.
"""
