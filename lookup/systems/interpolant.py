"""The arrays of an interpolant, and the checks that let a compiled kernel trust them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lookup.kernels import layout, pairs
from lookup.kernels.machine.memory import LINE
from lookup.kernels.numerics.polynomials import ORDER
from lookup.kernels.physics.tiles import STRIPS, TILE, Tiling
from lookup.kernels.tables import cells
from lookup.kernels.tables.guesses import AXIS, GuessAxis
from lookup.properties import PAIRS
from lookup.systems.axes import Axis
from lookup.systems.image import Image

MAX_DEPTH = 12
GUESSED_PAIRS = {
    "_".join(pair): code for pair, code in PAIRS.items() if code and not pairs.is_saturated(code)
}


def cell_axes(image: Image, floors: tuple[float, float]) -> tuple[tuple[Axis, range], tuple[Axis, range]]:
    """The axes in T and in rho, each with the bins that cover the model's range."""
    numbers = image.numbers
    Tc, rho_c = numbers[layout.TC], numbers[layout.RHO_C]
    T, rho = Axis(Tc, Tc, floors[0], False), Axis(rho_c, rho_c, floors[1], True)
    return (
        (T, T.bins(numbers[layout.T_MIN], numbers[layout.T_MAX])),
        (rho, rho.bins(numbers[layout.RHO_MIN], numbers[layout.RHO_MAX])),
    )


def _require(condition: Any, problem: str) -> None:
    if not condition:
        raise ValueError(problem)


def _is_floor(value: float) -> bool:
    return 2.0**-40 <= value <= 0.5 and math.frexp(value)[0] == 0.5


@dataclass(frozen=True)
class Interpolant:
    """Named arrays, as `lookup.kernels.tables` reads them.

    ``floors`` (2) is the width of the innermost bins in T/Tc and rho/rho_c. The four cells that they make
    round the critical point hold only a stable stand-in, so no exact zone may be smaller. The others are
    ``roots`` (T bins, rho bins, 4), ``leaves``, ``centres`` (cells, 4) and ``cells`` (cells, [8,] 8, 8).

    The rest only make lookups faster, and may be missing: ``guess_axes_<pair>`` (2, 8), ``guess_<pair>``
    ([x,] nodes, nodes, 2) and, on isotherms, ``guess_datum_<pair>`` (nodes) for the GUESSED_PAIRS; and for
    transport ``tiling`` (5), ``strips``, ``tile_roots`` and ``tiles``.
    """

    arrays: Mapping[str, NDArray[Any]]

    @property
    def floors(self) -> tuple[float, float]:
        return float(self.arrays["floors"][0]), float(self.arrays["floors"][1])

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self.arrays.values())

    def _checked(self, name: str, dtype: type, *shape: int | None, gaps: bool = False) -> NDArray[Any]:
        _require(name in self.arrays, f"{name} is missing")
        array = self.arrays[name]
        fits = array.ndim == len(shape) and all(
            n in (None, m) for n, m in zip(shape, array.shape, strict=True)
        )
        _require(fits and array.dtype == dtype, f"{name} has the wrong shape or type")
        _require(
            (np.isfinite(array) | (gaps & np.isnan(array))).all(), f"{name} holds a number that is not finite"
        )
        return array

    def sections(self, image: Image) -> dict[int, NDArray[Any]]:
        """The sections of a table's image. Raises ValueError if any index or size is unsound."""
        mixed = bool(image.numbers[layout.IS_MIXTURE])
        _require(all(map(_is_floor, self._checked("floors", np.float64, 2))), "floors are not powers of two")
        (_, bins_T), (_, bins_rho) = cell_axes(image, self.floors)
        roots = self._checked("roots", np.int32, len(bins_T), len(bins_rho), 4)
        leaves, centres = (
            self._checked("leaves", np.int32, None),
            self._checked("centres", np.float64, None, 4),
        )
        patches = self._checked("cells", np.float64, len(centres), *[ORDER] * (2 + mixed))
        depths = roots[..., 1:].astype(np.int64)
        _require(((depths >= 0) & (depths <= MAX_DEPTH)).all(), "roots has a depth out of bounds")
        ends = roots[..., 0] + (1 << depths.sum(axis=-1))
        _require(((roots[..., 0] >= 0) & (ends <= len(leaves))).all(), "roots points outside leaves")
        _require(
            ((leaves >= cells.NO_CELL) & (leaves < 2 * len(centres))).all(), "leaves points outside cells"
        )
        axes = np.array([*self.floors, bins_T.start, bins_rho.start, len(bins_T), len(bins_rho)])
        found = {layout.AXES: axes, layout.ROOTS: roots, layout.LEAVES: leaves, layout.CENTRES: centres}
        found[layout.CELLS] = patches
        for pair, code in GUESSED_PAIRS.items():
            if f"guess_{pair}" in self.arrays:
                found[layout.GUESSES + 2 * code] = self._guesses(pair, mixed)
        if "strips" in self.arrays:
            found[layout.BACKGROUNDS] = self._tiles()
        return found

    def _guesses(self, pair: str, mixed: bool) -> NDArray[np.float64]:
        rows = self._checked(f"guess_axes_{pair}", np.float64, 2, AXIS)
        axes = GuessAxis(*rows.T)
        slices = [int(rows[0, -1])] if mixed else []
        grid = self._checked(f"guess_{pair}", np.float32, *slices, *np.array(axes.nodes, int), 2, gaps=True)
        sound = np.all(
            [axes.depth >= 0, axes.depth <= MAX_DEPTH, axes.nodes >= 2, abs(axes.first_node) < 2**24]
        )
        _require(sound and (rows[0, -1] >= 2 if mixed else rows[0, -1] == 0), f"guess_axes_{pair} is unsound")
        datum = self._checked(f"guess_datum_{pair}", np.float64, len(grid)) if pair[0] == "T" else np.zeros(0)
        return np.concatenate([rows.ravel(), datum, np.ascontiguousarray(grid).ravel().view(np.float64)])

    def _tiles(self) -> NDArray[np.float64]:
        numbers = self._checked("tiling", np.float64, len(Tiling._fields))
        tiling = Tiling(*numbers)
        sound = (
            0 <= tiling.depth <= MAX_DEPTH and 0 <= tiling.first_row < 2**24 and (numbers[:4] % 1 == 0).all()
        )
        _require(sound and min(tiling.rows, tiling.columns) >= 1, "tiling is unsound")
        strips = self._checked("strips", np.float64, STRIPS, ORDER, gaps=True)
        roots = self._checked("tile_roots", np.int32, int(tiling.rows), int(tiling.columns), 4)
        tiles = self._checked("tiles", np.float64, None, TILE, gaps=True)
        first, parts_T, parts_rho, _ = roots.astype(np.int64).T
        sound = (first >= 0) & (parts_T >= 1) & (parts_rho >= 1) & (first + parts_T * parts_rho <= len(tiles))
        _require(sound.all(), "tile_roots points outside tiles")
        head, words = np.pad(numbers, (0, LINE - len(numbers))), roots.ravel().view(np.float64)
        return np.concatenate([head, strips.ravel(), words, tiles.ravel()])
