"""The disk cache of compiled kernels."""

import functools
import hashlib
import logging
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba.core import caching

from lookup.kernels.machine.pointers import CHECKED

_ROOT = Path(__file__).parents[3]


@functools.cache
def _source(module: str) -> str:
    path = _ROOT.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_text("utf-8") if path.is_file() else ""


def _source_digest(module: str) -> str:
    """Digest of a module and of every project module that it imports, directly or not."""
    seen, waiting = set(), [module]
    while waiting:
        name = waiting.pop()
        if name not in seen:
            seen.add(name)
            for package, names in re.findall(
                r"^from ((?:lookup|tablegen)\.[\w.]+) import (\([^)]*|.*)", _source(name), re.M
            ):
                waiting += [package, *(f"{package}.{n}" for n in re.findall(r"\w+", names))]
    return hashlib.sha256("".join(map(_source, sorted(seen))).encode()).hexdigest()


@functools.cache
def _announce() -> None:
    logging.getLogger("lookup").warning(
        "crossover-tables: compiling kernels for this machine (under a minute; cached for later runs)"
    )


class _Cache(caching.FunctionCache):
    """Numba's own cache watches one file, so it would go stale when a kernel in another file changes."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        own = self._cache_file._source_stamp if not _source(function.__module__) else None
        self._cache_file._source_stamp = _source_digest(function.__module__), own

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        return super()._index_key(sig, codegen), CHECKED

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        cached = super().load_overload(sig, target_context)
        if cached is None:
            _announce()
        return cached

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError as error:
            logging.getLogger("lookup").warning("crossover-tables: cannot cache a kernel: %s", error)


class _NoCache(caching.NullCache):
    def load_overload(self, sig: Any, target_context: Any) -> None:
        _announce()


def cache_for(function: Callable[..., Any]) -> Any:
    try:
        return _Cache(function)
    except RuntimeError:  # no folder is writable: neither the package's, the user's nor NUMBA_CACHE_DIR
        return _NoCache()
