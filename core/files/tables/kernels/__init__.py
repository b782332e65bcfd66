"""Number parsing, tuned for large tables. Tests hold each kernel to its plain form."""
