"""A recipe with every default filled in, checked against its model."""

import math
from dataclasses import dataclass
from typing import Any, TypeVar

import lookup
from lookup import Model
from lookup.text.tomlfile import Section
from tablegen.dense.grid import MAX_NODES, Grid, make_grid
from tablegen.errors import RecipeError
from tablegen.fitting import Targets
from tablegen.recipe import GridSettings, Recipe

_COORDINATES = ("T", "rho", "x")
_USUAL = (
    *("p", "u", "h", "s", "a", "g", "cv", "cp", "w", "dp_drho", "dp_dT", "quality", "phase", "status"),
    *("valid", "viscosity", "conductivity", "correlation_length", "thermal_diffusivity", "prandtl"),
    *("zeta", "x_liquid", "x_vapor", "mu_1", "mu_2"),
)
_WIDE = 100.0  # a range of densities wider than this ratio gets graded spacing

Settings = TypeVar("Settings", bound=Section)


@dataclass(frozen=True)
class Plan:
    """All that decides a store's numbers."""

    grid: Grid
    settings: GridSettings
    targets: Targets

    @property
    def model(self) -> Model:
        return self.grid.model

    def recipe(self) -> dict[str, Any]:
        """The recipe as the store records it: complete, and with no trace of where or how it ran."""
        return {
            "model": self.model.name,
            "range": self.model.definition.range.model_dump(include={"T", "rho"}),
            "grid": self.settings.model_dump(exclude_none=True, exclude={"tile"}),
            "tolerance": {"first_order": self.targets.first, "second_order": self.targets.second},
            "exact_zone": dict(zip(("T", "rho"), self.targets.exact_zone, strict=True)),
        }


def _filled(section: Settings, **defaults: Any) -> Settings:
    return section.model_copy(update={k: v for k, v in defaults.items() if getattr(section, k) is None})


def _grid_settings(model: Model, given: GridSettings) -> GridSettings:
    if given.x is not None and not model.is_mixture:
        raise RecipeError(f"{model.name} is a pure fluid: its grid is T by rho, with no x")
    settings = _filled(
        given,
        **({"T": 100, "rho": 100, "x": 21} if model.is_mixture else {"T": 400, "rho": 400}),
        spacing="graded" if model.rho_range[1] > _WIDE * model.rho_range[0] else "uniform",
        properties=[name for name in _USUAL if name in model.properties],
    )
    nodes = math.prod(getattr(settings, name) or 1 for name in _COORDINATES)
    if nodes > MAX_NODES:
        raise RecipeError(f"the grid has {nodes:,} nodes, more than the limit of {MAX_NODES:,}")
    names = [name for name in [*(settings.properties or ()), "status"] if name not in _COORDINATES]
    try:
        model.load_properties(names)
    except ValueError as error:
        raise RecipeError(f"grid.properties: {error}") from None
    return settings.model_copy(update={"properties": list(dict.fromkeys(names))})


def _targets(model: Model, recipe: Recipe) -> Targets:
    default, tolerance, zone = Targets.default(model), recipe.tolerance, recipe.exact_zone
    first = tolerance.first_order or default.first
    second = tolerance.second_order or default.second
    return Targets(first, second, (zone.T or default.exact_zone[0], zone.rho or default.exact_zone[1]))


def make_plan(recipe: Recipe) -> Plan:
    """Raises RecipeError or ModelError."""
    model = lookup.model(recipe.model, T=recipe.range.T, rho=recipe.range.rho)
    settings = _grid_settings(model, recipe.grid)
    return Plan(make_grid(model, settings), settings, _targets(model, recipe))
