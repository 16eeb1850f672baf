"""A Monte Carlo check of a design. Only `claims` and `verdicts` may import the model that it checks."""
