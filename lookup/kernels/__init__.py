"""Compiled code. Kernels never raise: a point that fails gets NaN and a status."""
