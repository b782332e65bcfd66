"""APB and CPB, tuned for many networks at once. Tests compare each kernel with `solve`."""
