"""Kernels of a binary mixture with a continuous critical line (Jin, Tang and Sengers 1993)."""
