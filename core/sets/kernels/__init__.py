"""The projection onto F_i, tuned for a run. Tests hold each kernel to its plain form."""
