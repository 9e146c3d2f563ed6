"""Solve one state of any input pair by bracketed searches, on a table or an exact model alike."""
