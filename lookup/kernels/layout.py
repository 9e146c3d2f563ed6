"""Where things are in an image, and which slot holds which unit.

An image is one flat float64 array with all that the kernels know of a fluid: a header, then sections.
It is assembled in memory by `lookup.systems.image` and is not a file format. A mixture's image states its
critical point, range and exact zone in units of Tc(x) and rho_c(x).
"""

from lookup.kernels.machine.compiler import inline
from lookup.kernels.machine.memory import Pointer, advance

# Header: numbers.
TC, RHO_C, PC, T_MIN, T_MAX, RHO_MIN, RHO_MAX, ENERGY_ZERO, ENTROPY_ZERO = range(9)
IS_MIXTURE, IS_TABLE, POTENTIAL, SURFACE, CURVE_SPAN, ZONE_T, ZONE_RHO, EDGE_SLACK = range(9, 17)
# Header: the offset of each section.
PARAMETERS, VALIDITY, TRANSPORT, CURVE_INDEX, CURVE, AXES, ROOTS, LEAVES, CENTRES, CELLS = range(17, 27)
GUESSES = 27  # plus the code of the input pair
LENGTH = 39  # of the whole image
HEADER_SIZE = 40

# Slots of the units. Those from FIRST_FAMILY_SLOT on belong to the models' potentials.
BLOCK_SLOT, FLASH_SLOT, DERIVED_SLOT, TRANSPORT_SLOT, COEXISTENCE_SLOT = range(5)
EXACT_SLOT, TABLE_SLOT, TABLE_BLOCK_SLOT, NEWTON_SLOT, DOME_SLOT = range(5, 10)
BINARY_EXACT_SLOT, BINARY_TABLE_SLOT, BINARY_BLOCK_SLOT, BINARY_SATURATION_SLOT = range(10, 14)
BINARY_DERIVED_SLOT, BINARY_SAMPLE_SLOT, BINARY_DOME_SLOT = range(14, 17)
FIRST_FAMILY_SLOT = 32


@inline
def section(image: Pointer, name: int) -> Pointer:
    """The start of a section."""
    return advance(image, int(image[name]))
