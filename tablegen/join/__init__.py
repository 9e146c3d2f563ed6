"""Fit a crossover core to a reference equation, and join the two: ``python -m tablegen.join [FLUID ...]``."""
