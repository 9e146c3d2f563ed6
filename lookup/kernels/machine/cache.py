"""The disk cache of compiled kernels.

Numba's own cache watches one source file, and reuses its files' names for new code. Here a file's name holds
digests of all that the code depends on, so neither a failed write nor a race can put old code under it.
"""

import contextlib
import functools
import hashlib
import logging
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite
import numba
from numba.core import caching, compiler, config, serialize, sigutils
from numba.misc.appdirs import AppDirs

from lookup.kernels.machine.pointers import CHECKED
from lookup.kernels.machine.sources import frozen_values, source_digest

_NUMBA_SWITCHES = ("OPT", "BOUNDSCHECK", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")


@functools.cache
def _say_once(message: str) -> None:
    logging.getLogger("lookup").warning("crossover-tables: %s", message)


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:20]


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@functools.cache
def _folders(home: Path) -> list[Path]:
    """Where to look for the code of the sources in `home`: Numba's usual places, up to the first that can
    be written. A read-only installation is always searched."""
    own, beside = f"{home.name}_{_digest(os.fsencode(home))}", home / "__pycache__"
    chosen = [Path(root, own)] if (root := getattr(config, "CACHE_DIR", "")) else []
    if chosen and _is_writable(*chosen):
        return chosen if _is_writable(beside) else [beside, *chosen]
    folders = [*chosen, beside]
    return folders if _is_writable(beside) else [*folders, Path(AppDirs("numba", False).user_cache_dir, own)]


class _Name(NamedTuple):
    """`variant` stands for the function, its argument types, the processor and the compiler."""

    variant: str
    sources: str
    values: str

    def in_folder(self, folder: Path) -> Any:
        return caching.IndexDataCacheFile(str(folder), "-".join(self), self.sources)


class _Cache(caching.NullCache):
    """Whatever goes wrong with a file, the kernel is compiled again."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._home = Path(function.__code__.co_filename).absolute().parent

    def _name(self, signature: Any, codegen: Any) -> _Name:
        function = self._function
        identity = (
            (function.__module__, function.__qualname__, function.__code__.co_firstlineno),
            str(signature),
            (codegen.magic_tuple(), sys.implementation.cache_tag, numba.__version__, llvmlite.__version__),
            (CHECKED, [str(getattr(config, switch, None)) for switch in _NUMBA_SWITCHES]),
        )
        label = re.sub(r"[^\w.]", "", f"{Path(function.__code__.co_filename).stem}.{function.__name__}")
        return _Name(
            f"{label}-{_digest(repr(identity).encode())}",
            source_digest(function.__module__)[:20],
            _digest(repr(list(frozen_values(function))).encode()),
        )

    def _payload(self, signature: Any, codegen: Any) -> bytes | None:
        try:
            name = self._name(signature, codegen)
        except OSError:
            return None
        for folder in _folders(self._home):
            with contextlib.suppress(Exception):  # a damaged pickle can raise anything
                checksum, payload = name.in_folder(folder).load(name.variant)
                if checksum == _digest(payload):
                    return payload
        return None

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        if (payload := self._payload(sig, target_context.codegen())) is None:
            _say_once("compiling kernels for this machine (under a minute; cached for later runs)")
            return None
        loaded = compiler.CompileResult._rebuild(target_context, *pickle.loads(payload))
        # An omitted argument whose default is NaN equals no unpickled copy of itself, so take `sig`'s.
        loaded.fndesc.argtypes = arguments = tuple(sigutils.normalize_signature(sig)[0])
        return loaded._replace(signature=loaded.signature.replace(args=arguments))

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:  # addresses, which hold in this process alone
            return
        try:
            name, payload = self._name(sig, cres.codegen), serialize.dumps(cres._reduce())
            folder = _folders(self._home)[-1]
            folder.mkdir(parents=True, exist_ok=True)
            for old in folder.glob(f"{name.variant}-*.nb[ic]"):
                if name.sources not in old.name or name.values in old.name:  # out of date, or damaged
                    old.unlink(missing_ok=True)
            name.in_folder(folder).save(name.variant, (_digest(payload), payload))
        except OSError as error:
            _say_once(f"cannot cache kernels: {error.strerror or error}")


def cache_for(function: Callable[..., Any]) -> Any:
    """What a Numba dispatcher or C function takes as its `_cache`."""
    return _Cache(function)
