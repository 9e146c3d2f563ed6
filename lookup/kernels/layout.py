"""Where things are in an image.

An image is one flat float64 array with all that the kernels know of a fluid: a header, then sections.
It is assembled in memory by `lookup.systems.image` and is not a file format. A mixture's image states its
critical point, range and exact zone in units of Tc(x) and rho_c(x).
"""

from lookup.kernels.machine.compiler import inline
from lookup.kernels.machine.memory import Pointer, doubles_at, part

# Header: numbers. LENGTH is that of the whole image.
LENGTH, TC, RHO_C, PC, T_MIN, T_MAX, RHO_MIN, RHO_MAX, ENERGY_ZERO, ENTROPY_ZERO = range(10)
IS_MIXTURE, CURVE_SPAN, ZONE_T, ZONE_RHO, EDGE_SLACK = range(10, 15)

# Header: the slot of each routine, or 0 where the fluid has none. `lookup.systems` fills them in.
POTENTIAL = 20  # a pure fluid's Helmholtz energy
EXACT_SURFACE = 21  # the model's equilibrium state at (T, rho, x)
SURFACE = 22  # the same from the cells, if this is a table
LOOKUP_BLOCK, INVERT_BLOCK = 23, 24  # a table's fast paths, for (T, rho) and for other pairs
SOLVE_BLOCK, FLASH = 25, 26  # any pair: a block of states, and one state by bracketed searches
ENVELOPE = 27  # a mixture's bubble and dew points
DERIVED, MIXTURE_DERIVED, TRANSPORT_PROPERTIES = 28, 29, 30  # what is worked out only on request

# Header: each section's offset, followed by its length.
PARAMETERS, VALIDITY, TRANSPORT, CURVE_INDEX, CURVE, AXES, ROOTS, LEAVES, CENTRES, CELLS = range(40, 60, 2)
DENSEST = 60
GUESSES = 80  # plus twice the code of the input pair
HEADER_SIZE = 128


@inline
def image_at(address: int) -> Pointer:
    return doubles_at(address, int(doubles_at(address, HEADER_SIZE)[LENGTH]))


@inline
def section(image: Pointer, name: int) -> Pointer:
    """The start of a section."""
    return part(image, int(image[name]), int(image[name + 1]))
