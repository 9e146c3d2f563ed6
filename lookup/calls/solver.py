"""What the calls need of a table or a model: its image, its routines, and what it can answer."""

from collections.abc import Iterable, Mapping
from typing import Any

from lookup.kernels.machine.compiler import Routine
from lookup.models.definition import Definition
from lookup.properties import PROPERTIES, Property, describe
from lookup.systems.base import System, links_for_property, links_for_request
from lookup.systems.image import Image


class Solver:
    """The part of `lookup.fluid.Fluid` that the calls are built on. It is immutable."""

    definition: Definition
    system: System
    image: Image
    model: "Solver"
    _mixed: bool
    _links: Mapping[int, Routine]
    _loaded: set[int]
    _properties: dict[str, Property]

    def __init__(self, system: System, image: Image, links: Mapping[int, Routine], **more: Any) -> None:
        own = {"definition": system.definition, "system": system, "image": image, "_mixed": system.mixed}
        self.__dict__.update(own, _links=links, _loaded=set(), _properties={}, **more)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"a {type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"a {type(self).__name__} is immutable")

    @property
    def name(self) -> str:
        """The model's name."""
        return self.definition.name

    @property
    def is_mixture(self) -> bool:
        """Whether calls need the mole fraction `x`."""
        return self._mixed

    @property
    def T_range(self) -> tuple[float, float]:
        """In K; for a mixture, in multiples of Tc(x)."""
        low, high = self.definition.range.T
        return low, high

    @property
    def rho_range(self) -> tuple[float, float]:
        """In kg/m3; for a mixture, in multiples of rho_c(x)."""
        low, high = self.definition.range.rho
        return low, high

    @property
    def properties(self) -> tuple[str, ...]:
        """The names that `props` takes for this fluid, besides derivatives."""
        return tuple(name for name in PROPERTIES if self.lacks(name) is None)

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
        self._load(links_for_property(described.code))
        self._properties[name] = described
        return described

    def _load_request(self, request: int) -> None:
        self._load(links_for_request(request))
        self._loaded.add(request)

    def _load(self, places: Iterable[int]) -> None:
        """Each routine is compiled the first time that anyone asks for it."""
        for place in places:
            if place in self._links:
                self._links[place].load()

    def state(self, *_: Any, **__: Any) -> Any:
        raise NotImplementedError

    def saturation(self, *_: Any, **__: Any) -> Any:
        raise NotImplementedError

    def critical_point(self, *_: Any, **__: Any) -> Any:
        raise NotImplementedError
