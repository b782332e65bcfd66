"""Fast versions of the projection onto F_i. Tests compare each with `ServingSet.project`."""
