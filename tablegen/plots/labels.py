"""Write each line's value on the line itself, clear of the others' labels."""

import re

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from tablegen.dense.mesh import Array

_INSET = 0.06  # of the axes: a label's centre keeps this far from the frame
_CLEAR = 0.12  # of the axes: labels further apart than this do not touch
_CANDIDATES = 60


def _distance(points: Array, others: Array) -> Array:
    """From each point to the nearest of the others."""
    return np.linalg.norm(points[:, None] - others, axis=2).min(axis=1)


def label_lines(axes: Axes, lines: list[tuple[Line2D, float]], curve: Line2D) -> None:
    """Each line comes with where its label would best be, as a fraction of its visible length.

    Labels keep off `curve`. The limits of the axes must be final. A line out of sight gets no label.
    """
    # This settles the layout, and with it the slopes on the page.
    axes.figure.draw_without_rendering()  # type: ignore[union-attr]
    taken = np.full((1, 2), np.inf)
    kept_clear = np.vstack([taken, (axes.transData - axes.transAxes).transform(curve.get_xydata())])
    for line, preferred in lines:
        values = np.asarray(line.get_xydata())
        pixels = axes.transData.transform(values)
        points = axes.transAxes.inverted().transform(pixels)
        inside = (np.abs(points - 0.5) < 0.5 - _INSET).all(axis=1)
        steps = np.diff(pixels, axis=0)
        length = np.cumsum(np.where(inside[1:] & inside[:-1], np.hypot(*steps.T), 0.0))
        if not length.size or length[-1] == 0.0:
            continue
        fractions = (np.arange(_CANDIDATES) + 0.5) / _CANDIDATES
        segments = np.searchsorted(length, fractions * length[-1])
        room = np.minimum(_distance(points[segments], taken), 2.5 * _distance(points[segments], kept_clear))
        best = segments[np.argmax(np.minimum(room / _CLEAR, 1.0) - 0.2 * np.abs(fractions - preferred))]
        taken = np.vstack([taken, points[best]])
        angle = np.degrees(np.arctan2(steps[best, 1], steps[best, 0]))
        axes.text(
            float(values[best, 0]),
            float(values[best, 1]),
            re.sub(
                "^-", "\N{MINUS SIGN}", str(line.get_label())
            ),  # a hyphen would pass for a dash of the line
            color=line.get_color(),
            fontsize=7,
            rotation=(angle + 90.0) % 180.0 - 90.0,
            rotation_mode="anchor",
            ha="center",
            va="center",
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 1.2},
            in_layout=False,
        )
