"""What a family of models must supply: one routine that gives its Helmholtz energy density.

It is called as ``(parameters, 0, T - Tc, rho, 0, out)``, and ends with `write_potential`.
"""

import math

from lookup.kernels import layout
from lookup.kernels.layout import section
from lookup.kernels.machine.compiler import call, inline, kernel
from lookup.kernels.machine.memory import Pointer, scratch
from lookup.kernels.machine.tuples import add
from lookup.kernels.record import NO_JET, Jet, load_jet, store_jet

_JET = len(Jet._fields)
BOTH_JETS = 2 * _JET


@inline
def write_potential(out: Pointer, critical: Jet, background: Jet = NO_JET) -> int:
    """Hand over two jets whose sum is F. Where the model has no solution, the first is NaN.

    The background must be linear in rho, and may be left out. Phase equilibrium is solved on the first
    jet alone, so if that vanishes at the critical point, it keeps its digits right up to Tc.
    """
    store_jet(out, 0, 1, critical)
    store_jet(out, _JET, 1, background)
    return 0


@kernel
def model_jets(image: Pointer, dT: float, rho: float) -> tuple[Jet, Jet]:
    """The model's critical part, and its background with the zeros of energy and entropy set."""
    out = scratch(BOTH_JETS)
    out[0] = math.nan
    call(image[layout.POTENTIAL], section(image, layout.PARAMETERS), 0, dT, rho, 0.0, out)
    s0 = image[layout.ENTROPY_ZERO]
    zero = Jet(0.0, -rho * s0, image[layout.ENERGY_ZERO] - (image[layout.TC] + dT) * s0, 0.0, -s0, 0.0)
    return load_jet(out, 0, 1), add(load_jet(out, _JET, 1), zero)
