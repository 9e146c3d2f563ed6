"""Build, check and export crossover property tables."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tablegen.builder import build
    from tablegen.errors import BuildError, RecipeError
    from tablegen.lazy import dense_grid
    from tablegen.recipe import Recipe
    from tablegen.verification import verify

__all__ = ["BuildError", "Recipe", "RecipeError", "build", "dense_grid", "verify"]

# Imported on first use, so that the command starts without Dask, Numba or xarray.
_HOMES = {
    "BuildError": "errors",
    "Recipe": "recipe",
    "RecipeError": "errors",
    "build": "builder",
    "dense_grid": "lazy",
    "verify": "verification",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tablegen' has no attribute {name!r}")
    return getattr(importlib.import_module(f"tablegen.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
