"""Build, check and export crossover property tables."""
