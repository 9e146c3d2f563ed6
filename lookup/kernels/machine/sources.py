"""What a kernel is made from: the source files that it imports, and the values that Numba freezes into it."""

import contextlib
import functools
import hashlib
import importlib.util
import inspect
import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

# Parsing each file in full would add a tenth of a second to every start.
_IMPORT = re.compile(
    r"(?:^|[;:])[ \t]*(?:from +([\w.]+) +)?import\b *(\([^)]*|(?:.*\\\n)*[^;\n]*)", re.MULTILINE
)
_INSTALLED = {"site-packages", "dist-packages"}


def _process_start() -> float:
    """A time before which this process had imported nothing. Only Linux tells; elsewhere it is now."""
    with contextlib.suppress(OSError, ValueError, IndexError, AttributeError):
        ticks = int(Path("/proc/self/stat").read_bytes().rpartition(b")")[2].split()[19])
        age = time.clock_gettime(time.CLOCK_BOOTTIME) - (ticks + 2) / os.sysconf("SC_CLK_TCK")
        return time.time() - max(age, 0.0)
    return time.time()


_STARTED = _process_start()


class _Source(NamedTuple):
    digest: bytes
    imports: list[str]
    concerns_kernels: bool


def _file_of(module: str) -> Path | None:
    """None for a name that is no module, and for a module that has no source or belongs to Python."""
    top, *below = module.split(".")
    package = None if top in sys.stdlib_module_names else sys.modules.get(top)
    if below:
        places = [Path(folder, *below) for folder in getattr(package, "__path__", ())]
        files = [file for place in places for file in (place / "__init__.py", Path(f"{place}.py"))]
    else:
        files = [Path(getattr(package, "__file__", None) or "")]
    return next((file for file in files if file.suffix not in (".so", ".pyd") and file.is_file()), None)


def _imports(text: str, package: str) -> Iterator[str]:
    """Every name that may be a module which this text imports."""
    for origin, listed in _IMPORT.findall(re.sub(r"#.*", "", text)):
        names = re.findall(r"[\w.]+", re.sub(r"\bas +\w+", "", listed))
        if not origin:
            yield from names
            continue
        with contextlib.suppress(ImportError):  # prose that only looks like a relative import
            origin = importlib.util.resolve_name(origin, package)
            yield from (origin, *(f"{origin}.{name}" for name in names))


@functools.cache
def _read(module: str) -> _Source | None:
    """Raises OSError if the file may no longer be what this process imported."""
    if (file := _file_of(module)) is None:
        return None
    text, status = file.read_text("utf-8", "backslashreplace"), file.stat()
    if any(_STARTED < changed <= time.time() for changed in (status.st_mtime, status.st_ctime)):
        raise OSError(f"{file} has changed since this process started")
    package = module if file.stem == "__init__" else module.rpartition(".")[0]
    package = getattr(sys.modules.get(module), "__package__", None) or package
    ours = _INSTALLED.isdisjoint(file.parts) or module.startswith("lookup") or "lookup.kernels" in text
    return _Source(hashlib.sha256(text.encode()).digest(), list(_imports(text, package)), ours)


def source_digest(module: str) -> str:
    """A digest of a module and of all that it imports, directly or not.

    The imports of an installed library that has nothing to do with kernels are not followed. Raises OSError
    if the files cannot vouch for the code in memory.
    """
    if _read(module) is None:
        raise OSError(f"{module} has no source file")
    digests, waiting, home = {}, [module], module.partition(".")[0]
    while waiting:
        name = waiting.pop()
        if name not in digests and (source := _read(name)):
            digests[name] = source.digest
            if source.concerns_kernels or name.partition(".")[0] == home:
                waiting += source.imports
    return hashlib.sha256(repr(sorted(digests.items())).encode()).hexdigest()


def frozen_values(function: Callable[..., Any], seen: tuple[Any, ...] = ()) -> Iterator[Any]:
    """The constants that a kernel reads, which a user's file may work out afresh in each run."""
    code = function.__code__
    values = [cell.cell_contents for cell in function.__closure__ or ()] + list(function.__defaults__ or ())
    if not function.__module__.startswith("lookup."):
        values += [function.__globals__.get(name) for name in code.co_names]
    values += [vars(m).get(name) for m in values if inspect.ismodule(m) for name in code.co_names]
    while values:
        value = values.pop()
        if isinstance(value, tuple):
            yield getattr(value, "_fields", len(value))
            values += value
        elif isinstance(value, np.ndarray):
            yield value.dtype.str, value.shape, value.tobytes()
        elif isinstance(value, int | float | complex | str | np.generic):
            yield value
        elif inspect.isfunction(called := getattr(value, "py_func", value)) and called not in seen:
            yield called.__qualname__
            yield from frozen_values(called, (*seen, called))
