"""Channel draws, tuned for many seeds at once. Tests hold each kernel to its plain form."""
