"""What to build, as a user writes it. Whatever is left out takes the model's default."""

import os
import typing
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationError

from lookup.models import catalogue
from lookup.models.definition import Interval
from lookup.properties import suggestion
from lookup.text.tomlfile import Section, explain, read_toml
from tablegen.errors import RecipeError

MAX_AXIS = 1_000_000
MAX_TILE = 1 << 20

Count = Annotated[int, Field(ge=2, le=MAX_AXIS)]
_ANY_CASE = BeforeValidator(lambda value: value.lower() if isinstance(value, str) else value)
Spacing = Annotated[Literal["uniform", "refined", "log", "graded"], _ANY_CASE]
Word = Annotated[str, Field(pattern=r"^\w[\w.,:@/+-]*$")]  # goes into a job script as it is


class Range(Section):
    """K and kg/m3; for a mixture, multiples of Tc(x) and rho_c(x)."""

    T: Interval | None = None
    rho: Interval | None = None


class GridSettings(Section):
    """The dense grid. `refinement` is a refined axis's longest step over its shortest; `tile` is in nodes.

    With `reduced`, the axes are T/Tc and rho/rho_c, so that a mixture's grid follows its critical line.
    """

    T: Count | None = None
    rho: Count | None = None
    x: Count | None = None
    spacing: Spacing | None = None
    refinement: float = Field(default=30.0, gt=1.0, le=1e6)
    reduced: bool = False
    properties: list[str] | None = Field(default=None, min_length=1, max_length=64)
    tile: int | None = Field(default=None, ge=1, le=MAX_TILE)


class Tolerance(Section):
    """The worst error allowed in p, u, h and s (first order), and in cv, cp and w (second order)."""

    first_order: float | None = Field(default=None, ge=1e-12, le=1e-2)
    second_order: float | None = Field(default=None, ge=1e-10, le=1e-1)


class Zone(Section):
    """The model is solved where |T/Tc - 1| < T and |rho/rho_c - 1| < rho."""

    T: float | None = Field(default=None, ge=1e-9, le=0.5)
    rho: float | None = Field(default=None, ge=1e-4, le=0.5)


class Cluster(Section):
    """Batch jobs that run the workers: `jobs` of them, each with `cores` processes sharing `memory`."""

    kind: Annotated[Literal["slurm", "pbs"], _ANY_CASE]
    jobs: int = Field(default=1, ge=1, le=10_000)
    cores: int = Field(ge=1, le=1024)
    memory: str = Field(pattern=r"^\d+(\.\d+)? ?[MGT]i?B$")
    walltime: str = Field(default="01:00:00", pattern=r"^(\d+-)?\d+:\d\d:\d\d$")
    queue: Word | None = None
    account: Word | None = None
    interface: Word | None = None
    directives: list[Annotated[str, Field(pattern=r"^-[^\r\n]+$")]] = Field(default_factory=list)
    prologue: list[str] = Field(default_factory=list)


class Recipe(Section):
    """The keys of a recipe file; its tables may be given as dictionaries."""

    model: str = Field(min_length=1)
    range: Range = Range()
    grid: GridSettings = GridSettings()
    tolerance: Tolerance = Tolerance()
    exact_zone: Zone = Zone()
    cluster: Cluster | None = None

    @classmethod
    def load(cls, source: "Source") -> "Recipe":
        """The recipe of a built-in model's name, a recipe file, a fluid file or a dictionary."""
        if isinstance(source, Recipe):
            return source
        if isinstance(source, Mapping):
            return cls._parse(source, "recipe")
        if name := catalogue.built_in(source):
            return cls(model=name)
        path = catalogue.locate(source)
        try:
            contents = read_toml(path)
        except ValueError as error:
            raise RecipeError(f"recipe {path}: {error}") from None
        if "family" in contents:
            return cls(model=str(path.absolute()))
        recipe = cls._parse(contents, f"recipe {path}")
        beside = path.absolute().parent / recipe.model
        if recipe.model not in catalogue.names() and (Path(recipe.model).suffix or os.path.isfile(beside)):
            return recipe.model_copy(update={"model": str(beside)})
        return recipe

    @classmethod
    def _parse(cls, contents: Mapping[str, Any], origin: str) -> Self:
        try:
            return cls.model_validate(dict(contents))
        except ValidationError as error:
            unknown = [finding["loc"] for finding in error.errors() if finding["type"] == "extra_forbidden"]
            hint = f"; {_hint(*map(str, unknown[0]))}" if unknown else ""
            raise RecipeError(f"{origin}: {explain(error)}{hint}") from None

    def with_grid(self, **settings: Any) -> Self:
        """The same recipe with some keys of [grid] replaced."""
        contents = self.model_dump()
        return self._parse(contents | {"grid": contents["grid"] | settings}, "recipe")


Source = Recipe | str | os.PathLike[str] | Mapping[str, Any]


def _keys_of_tables() -> dict[str, list[str]]:
    return {
        name: list(kind.model_fields)
        for name, field in Recipe.model_fields.items()
        for kind in (field.annotation, *typing.get_args(field.annotation))
        if isinstance(kind, type) and issubclass(kind, Section)
    }


def _hint(*place: str) -> str:
    """Where an unknown key belongs, or what it may have meant."""
    tables, key = _keys_of_tables(), place[-1]
    homes = [f"[{name}]" for name, keys in tables.items() if key in keys]
    if key == "model":
        return "it belongs above the first [table]"
    if homes:
        return f"it belongs under {' or '.join(homes)}"
    return suggestion(key, tables[place[0]] if len(place) > 1 else Recipe.model_fields)
