"""Join fitted roots into a table."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lookup import Model
from lookup.systems.interpolant import Interpolant, cell_axes
from lookup.table import Table
from tablegen.fitting.guesses import first_guesses
from tablegen.fitting.targets import Targets
from tablegen.fitting.transport import transport_tiles


def assemble(model: Model, targets: Targets, fitted: Sequence[Mapping[str, NDArray[Any]]]) -> Table:
    """The table of what `fit_root` gave for each root of `plan`, in that order."""
    floors = targets.floors(model)
    (_, bins_T), (_, bins_rho) = cell_axes(model.image, floors)
    roots, leaves, first_leaf, first_cell = [], [], 0, 0
    for root in fitted:
        own = root["leaves"]
        depth_x, depth_T, depth_rho = (size.bit_length() - 1 for size in own.shape)
        roots.append((first_leaf, depth_T, depth_rho, depth_x))
        leaves.append(np.where(own < 0, own, own + 2 * first_cell).ravel())
        first_leaf, first_cell = first_leaf + own.size, first_cell + len(root["centres"])
    arrays = {
        "floors": np.array(floors),
        "roots": np.array(roots, np.int32).reshape(len(bins_T), len(bins_rho), 4),
        "leaves": np.concatenate(leaves).astype(np.int32),
        **{name: np.concatenate([root[name] for root in fitted]) for name in ("centres", "cells")},
    }
    draft = Table(model, Interpolant(arrays), targets.exact_zone, targets.first)
    arrays |= first_guesses(draft) | transport_tiles(model)
    return Table(model, Interpolant(arrays), targets.exact_zone, targets.first)
