"""APB and CPB, tuned for many networks at once. Tests hold each kernel to its plain form."""
