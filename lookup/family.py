"""What it takes to add a family of pure-fluid models from a file of your own.

Write a `Routine` that gives the Helmholtz energy density as a `Jet`, and a `PureFluid` subclass that names
it. Saturation, every input pair and tables then work. examples/van_der_waals.py shows how.
"""

from lookup.kernels.machine.compiler import Routine
from lookup.kernels.machine.memory import Pointer
from lookup.kernels.machine.tuples import load
from lookup.kernels.physics.potential import write_potential
from lookup.kernels.record import Jet
from lookup.models.definition import PureFluid

__all__ = ["Jet", "Pointer", "PureFluid", "Routine", "load", "write_potential"]
