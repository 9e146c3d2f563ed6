"""Where the figures go, and how they are kept small."""

import io
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

FOLDER = Path(__file__).resolve().parents[1] / "img"


def shrink(picture: Path | io.BytesIO, name: str) -> None:
    """Write a PNG with a palette of 256 colours."""
    small = Image.open(picture).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
    small.save(FOLDER / name, optimize=True)


def save(figure: Figure, name: str, dpi: int) -> None:
    drawn = io.BytesIO()
    figure.savefig(drawn, dpi=dpi)
    shrink(drawn, name)
