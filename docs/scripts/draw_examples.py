"""Draw the pictures of the README and the tutorial by running their own code. Run `make tables` first."""

import contextlib
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
from figures import FOLDER, shrink

ROOT = Path(__file__).resolve().parents[2]


def run(page: Path) -> None:
    text = page.read_text("utf-8")
    exec("\n".join(re.findall(r"^```python\n(.*?)^```", text, re.M | re.S)), {})
    for command in re.findall(r"^tablegen plot .*", text, re.M):
        subprocess.run([sys.executable, "-m", *shlex.split(command)], check=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("outputs").symlink_to(ROOT / "outputs")
        run(ROOT / "README.md")
        plt.savefig("ridge.png")
        run(ROOT / "docs/tutorial.md")
        for picture in Path().glob("*.png"):
            shrink(picture, picture.name)
            print(f"Wrote {FOLDER / picture.name}")
