"""Where the figures go, and how they are kept small."""

import io
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

FOLDER = Path(__file__).parents[1] / "img"


def save(figure: Figure, name: str, dpi: int) -> None:
    """Write a PNG with a palette of 256 colours."""
    drawn = io.BytesIO()
    figure.savefig(drawn, dpi=dpi)
    Image.open(drawn).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(
        FOLDER / name, optimize=True
    )
