"""Fit smooth backgrounds of viscosity and conductivity to CoolProp's values."""

from tablegen.backgrounds.fluid import fit, refit

__all__ = ["fit", "refit"]
