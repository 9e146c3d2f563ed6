"""The grid of a solver's table: its box, its values, its error and its refinement."""
