"""Points as people write them: arguments with units, and CSV files."""
