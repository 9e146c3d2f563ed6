"""Fit the join between a crossover model and a reference equation: ``python -m tablegen.join [FILE ...]``."""
