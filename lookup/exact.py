"""A model solved exactly at every state."""

import functools
import os
from collections.abc import Sequence
from typing import Any

from lookup.errors import ModelError
from lookup.fluid import Fluid
from lookup.models import catalogue
from lookup.models.definition import Definition
from lookup.systems import system_for
from lookup.systems.curve import Curve


class Model(Fluid):
    """An exact model over its range. Get one from `lookup.model`.

    Its calls are those of `lookup.fluid.Fluid`.

    `definition` and `curve` are all that it takes to make the same model again. With no `curve`, the
    saturation curve is traced and the surface is checked for stability.
    """

    curve: Curve
    model: "Model"

    def __init__(self, definition: Definition, curve: Curve | None = None) -> None:
        system = system_for(definition)
        try:
            image, curve = system.prepare(curve)
        except ModelError as error:
            raise ModelError(f"{definition.name} is refused over the range asked for: {error}") from None
        super().__init__(system, image, system.links(), curve=curve, model=self)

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
