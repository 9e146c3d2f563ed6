"""What a solver's format must say of itself, and what its writer is given."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TextIO

from tablegen.dense.mesh import Array, Columns, Mesh
from tablegen.exports.grid.phases import Layer, Source


class Contents(NamedTuple):
    """All that a file will hold: a layer of values on the mesh for each of the format's components."""

    source: Source
    mesh: Mesh
    layers: list[Layer]

    @property
    def columns(self) -> Columns:
        """Those of a format with one component."""
        (layer,) = self.layers
        return layer.columns


class Format(NamedTuple):
    """A solver's file, and how the solver reads it.

    `stored` makes the file's columns from the axes and `props`. `seen` makes the properties that the solver
    reports from those columns. Both are the identity, unless the format holds something else.
    """

    title: str
    pair: tuple[str, str]
    props: tuple[str, ...]
    write: Callable[[Contents, TextIO], None]
    interpolate: Callable[[Sequence[Array], Array, Sequence[Array]], Array]
    cubic: bool = False  # then a node also bears on the cells beyond its own
    optional: tuple[str, ...] = ()  # those of `props` that are left out if the fluid lacks them
    components: tuple[str | None, ...] = (None,)  # the phase that each holds; None for the whole fluid
    by_volume: bool = False
    uniform_only: bool = False
    pure_only: bool = False
    stored: Callable[[Columns], Columns] = dict
    seen: Callable[[Columns], Columns] = dict
    advice: Callable[[Contents], Iterator[str]] = lambda contents: iter(())
