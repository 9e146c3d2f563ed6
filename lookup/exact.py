"""A model solved exactly at every state."""

import functools
import os
from collections.abc import Iterable, Sequence
from typing import Any

from lookup.errors import ModelError
from lookup.fluid import Fluid
from lookup.kernels import block
from lookup.kernels.flashes import flash
from lookup.kernels.physics import derived
from lookup.kernels.record import BASIC
from lookup.models import catalogue
from lookup.models.definition import Definition
from lookup.properties import Property, describe
from lookup.systems import system_for
from lookup.systems.base import System
from lookup.systems.curve import Curve


class Model(Fluid):
    """An exact model over its range. Get one from `lookup.model`.

    `definition` and `curve` are all that it takes to make the same model again. With no `curve`, the
    saturation curve is traced and the surface is checked for stability.
    """

    definition: Definition
    curve: Curve
    system: System
    _properties: dict[str, Property]

    def __init__(self, definition: Definition, curve: Curve | None = None) -> None:
        system = system_for(definition)
        try:
            image, curve = system.prepare(curve)
        except ModelError as error:
            raise ModelError(f"{definition.name} is refused over the range asked for: {error}") from None
        self.__dict__.update(
            definition=definition,
            curve=curve,
            system=system,
            image=image,
            _mixed=system.mixed,
            _loaded=set(),
            _properties={},
        )

    @property
    def model(self) -> "Model":  # type: ignore[override]
        return self

    def _load_kernels(self, pair: int) -> None:
        for routine in (block.solve_block, flash.flash, *self.system.exact_routines(pair)):
            routine.load()
        self._loaded.add(pair)

    def lacks(self, name: str) -> str | None:
        """Why the model does not have a property; None if it does."""
        return self.system.lacks(name)

    def load_properties(self, names: Iterable[str]) -> dict[str, Property]:
        """Describe these properties, and load their routines. Raises ValueError if it lacks one."""
        return {name: self._properties.get(name) or self._load_property(name) for name in names}

    def _load_property(self, name: str) -> Property:
        described = describe(name)
        if (reason := self.lacks(name)) is not None:
            raise ValueError(f"{self.name} has no {name}: {reason}")
        if described.code >= BASIC:
            for routine in (derived.derived, *self.system.property_routines(name)):
                routine.load()
        self._properties[name] = described
        return described

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self.definition, self.curve)

    def __repr__(self) -> str:
        return f"<lookup.Model {self.name}: T {self.T_range}, rho {self.rho_range}>"


@functools.cache
def _built_in(name: str) -> Model:
    return Model(catalogue.load(name))


def model(
    source: str | os.PathLike[str], *, T: Sequence[float] | None = None, rho: Sequence[float] | None = None
) -> Model:
    """The exact model of a built-in name or a fluid file, over its own range or a (low, high) given here."""
    if not isinstance(source, str | os.PathLike):
        raise TypeError(f"a model is a name or the path of a fluid file, not {source!r}")
    if T is None and rho is None:
        return _built_in(name) if (name := catalogue.built_in(source)) else Model(catalogue.load(source))
    contents = catalogue.load(source).model_dump(exclude_none=True)
    contents["range"] |= {
        name: [float(v) for v in ends] for name, ends in (("T", T), ("rho", rho)) if ends is not None
    }
    return Model(catalogue.parse(contents, str(source)))
