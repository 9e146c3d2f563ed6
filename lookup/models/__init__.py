"""Fluid definitions: the published ones in data/, and users' own files."""
