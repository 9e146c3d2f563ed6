"""Where things are in an image.

An image is one flat float64 array with all that the kernels know of a fluid: a header, then sections.
It is assembled in memory by `lookup.systems.image` and is not a file format. A mixture's image states its
critical point, range and exact zone in units of Tc(x) and rho_c(x).
"""

from lookup.kernels.machine.compiler import inline
from lookup.kernels.machine.memory import Pointer, doubles_at, part

# Header: numbers. LENGTH is that of the whole image.
LENGTH, TC, RHO_C, PC, T_MIN, T_MAX, RHO_MIN, RHO_MAX, ENERGY_ZERO, ENTROPY_ZERO = range(10)
IS_MIXTURE, CURVE_SPAN, ZONE_T, ZONE_RHO, GAS_CONSTANT, HAS_IDEAL_GAS = range(10, 16)
EDGE_SLACK = 16  # how far, relative to T, the surface's error may carry a state past the range
TIE = 17  # how near the vapour pressure, relatively, the caller's choice of phase counts

# Header: the slot of each routine, or 0 where the fluid has none. `lookup.systems` fills them in.
POTENTIAL = 20  # a pure fluid's Helmholtz energy
EXACT_SURFACE = 21  # the model's equilibrium state at (T, rho, x)
SURFACE = 22  # the same from the cells, if this is a table
LOOKUP_BLOCK, INVERT_BLOCK, BOIL_BLOCK = 23, 24, 25  # a table's fast paths: (T, rho), other pairs, the dome
SOLVE_BLOCK, FLASH = 26, 27  # any pair: a block of states, and one state by bracketed searches
ALL_STATES, CHOSEN_ROOT = 28, 29  # the pairs that may have several roots
METASTABLE_FLASH, ENVELOPE = 30, 31  # past a pure fluid's saturation; a mixture's bubble and dew points
DERIVED, HIGHER_DERIVED, MIXTURE_DERIVED, TRANSPORT_PROPERTIES = range(32, 36)  # properties on request

# Header: each section's offset, followed by its length.
PARAMETERS, VALIDITY, DENSEST, SURFACE_TENSION, TRANSPORT, CURVE_INDEX, CURVE = range(40, 54, 2)
AXES, ROOTS, LEAVES, CENTRES, CELLS, BACKGROUNDS, BOILING = range(54, 68, 2)
GUESSES = 68  # plus twice the code of the input pair
HEADER_SIZE = 104


@inline
def image_at(address: int) -> Pointer:
    return doubles_at(address, int(doubles_at(address, HEADER_SIZE)[LENGTH]))


@inline
def section(image: Pointer, name: int) -> Pointer:
    """The start of a section."""
    return part(image, int(image[name]), int(image[name + 1]))
