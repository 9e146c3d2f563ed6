"""The folder beside a build's output that holds its lock, its finished tiles and the file in the making."""

import collections
import contextlib
import errno
import logging
import os
import secrets
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from tablegen.building.tiles import Tile, is_intact
from tablegen.errors import BuildError

log = logging.getLogger("tablegen")


def refuse_folder(output: str | os.PathLike[str]) -> None:
    """For the path as it was typed: a Path forgets that "results/" was meant as a folder."""
    if os.path.basename(output) in ("", ".", ".."):
        raise BuildError(f"the output {os.fspath(output)!r} is a folder and not a file: add the file's name")


def check_output(output: Path, force: bool) -> None:
    """Raises BuildError if a build may not write to this path."""
    if output.exists() and not output.is_file():
        raise BuildError(f"{output} is not a file: name the file to write, such as outputs/co2.h5")
    if output.exists() and not force:
        raise BuildError(f"{output} exists already: pass --force (force=True in Python) to replace it")


def folder_of(output: Path) -> Path:
    return output.with_name(output.name + ".partial")


def _try_lock(descriptor: int) -> bool:
    """False if another build has the lock. Where there are no locks, builds may overlap: they waste work,
    but each still writes a file of its own and moves it into place whole."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno not in (errno.EAGAIN, errno.EACCES)
    return True


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


class Workspace:
    """Get one from `claim`. `draft` is where this build, and no other, writes its HDF5 file."""

    def __init__(self, output: Path, fingerprint: str) -> None:
        self.output, self.folder, self._fingerprint = output, folder_of(output), fingerprint
        self.draft = self.folder / f"{secrets.token_hex(8)}.draft"

    def _path(self, tile: Tile) -> Path:
        return self.folder / f"{self._fingerprint[:16]}-{tile.name}.tile"

    def _tiles(self) -> list[Path]:
        return list(self.folder.glob("*.tile"))

    def kept_bytes(self) -> int:
        return sum(path.stat().st_size for path in self._tiles())

    def drop_stale_files(self) -> None:
        stale = [path for path in self._tiles() if not path.name.startswith(self._fingerprint[:16])]
        if stale:
            log.warning("the recipe or the software has changed since the interrupted build: starting afresh")
        for path in [*stale, *self.folder.glob("*.draft")]:
            path.unlink(missing_ok=True)

    def read(self, tile: Tile) -> bytes:
        return self._path(tile).read_bytes()

    def load(self, tile: Tile) -> bytes | None:
        """What an earlier run saved for a tile, if that is intact."""
        try:
            payload = self.read(tile)
        except FileNotFoundError:
            return None
        if is_intact(self._fingerprint, tile, payload):
            return payload
        log.warning("tile %s is damaged: computing it again", tile.name)
        return None

    def save(self, tile: Tile, payload: bytes) -> None:
        """There is no fsync: a tile that a power cut spoils fails its checksum."""
        temporary = self.draft.with_suffix(".next.draft")
        temporary.write_bytes(payload)
        temporary.replace(self._path(tile))

    def drop_tiles(self) -> None:
        for path in self._tiles():
            path.unlink(missing_ok=True)

    def publish(self, force: bool) -> None:
        """Give the finished draft the output's name, in one step."""
        _sync(self.draft)
        if force:
            self.draft.replace(self.output)
        else:
            try:
                os.link(self.draft, self.output)  # unlike a rename, it fails if the output has appeared
            except OSError:
                check_output(self.output, force)
                self.draft.replace(self.output)  # this file system has no hard links
        with contextlib.suppress(OSError):  # not every system can sync a folder
            _sync(self.output.parent)
        self.drop_tiles()


class InOrder:
    """Hands saved tiles on in a fixed order, so that a store's bytes do not depend on who was quicker.
    A tile that comes early waits on the disk, not in memory."""

    def __init__(
        self, workspace: Workspace, tiles: Sequence[Tile], use: Callable[[Tile, bytes], None]
    ) -> None:
        self._workspace, self._use = workspace, use
        self._line, self._saved = collections.deque(tiles), set[Tile]()

    def offer(self, tile: Tile, payload: bytes) -> None:
        self._saved.add(tile)
        while self._line and self._line[0] in self._saved:
            due = self._line.popleft()
            self._use(due, payload if due == tile else self._workspace.read(due))


def _locked(path: Path, output: Path) -> int:
    while True:
        path.parent.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        if not _try_lock(descriptor):
            os.close(descriptor)
            raise BuildError(f"another build is writing {output}: wait for it, or choose another output")
        with contextlib.suppress(FileNotFoundError):  # a build that was just ending has removed this file
            if os.path.samestat(os.fstat(descriptor), path.stat()):
                return descriptor
        os.close(descriptor)


@contextlib.contextmanager
def claim(output: Path, fingerprint: str) -> Iterator[Workspace]:
    """The workspace of the plan with this fingerprint. Only finished tiles outlast the block."""
    workspace = Workspace(output, fingerprint)
    lock = workspace.folder / "lock"
    descriptor = _locked(lock, output)
    try:
        workspace.drop_stale_files()
        yield workspace
    finally:
        for path in [*workspace.folder.glob(f"{workspace.draft.stem}.*"), lock]:
            with contextlib.suppress(OSError):
                path.unlink()
        os.close(descriptor)
        with contextlib.suppress(OSError):
            workspace.folder.rmdir()
