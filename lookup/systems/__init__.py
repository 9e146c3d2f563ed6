"""How a definition becomes an image and a set of units: one way for pure fluids, one for binaries."""

from lookup.models.definition import Definition, PureFluid
from lookup.systems.base import System
from lookup.systems.pure import PureSystem


def system_for(definition: Definition) -> System:
    if isinstance(definition, PureFluid):
        return PureSystem(definition)
    from lookup.models.binary import Binary
    from lookup.systems.binary import BinarySystem

    assert isinstance(definition, Binary)
    return BinarySystem(definition)
