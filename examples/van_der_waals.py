"""Add a family of models without touching the packages: the van der Waals fluid, and a table of it.

python examples/van_der_waals.py [FOLDER]
"""

import math
import sys
from pathlib import Path
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

import lookup
import tablegen
from lookup.family import Jet, Pointer, PureFluid, Routine, load, write_potential


class Constants(NamedTuple):
    """SI, per mass: p = rho R T / (1 - b rho) - a rho**2."""

    Tc: float
    a: float
    b: float
    R: float
    cv: float


@Routine
def potential(parameters: Pointer, _: int, dT: float, rho: float, __: float, out: Pointer) -> int:
    """F = rho (cv T - T s - a rho), where s = cv ln(T/Tc) - R ln(b rho / (1 - b rho))."""
    k = load(Constants, parameters, 1)
    T, free = k.Tc + dT, 1.0 - k.b * rho
    s = k.cv * math.log(T / k.Tc) - k.R * math.log(k.b * rho / free)
    jet = Jet(
        p=rho * k.R * T / free - k.a * rho * rho,
        F_T=-rho * s,
        g=T * (k.cv - s + k.R / free) - 2.0 * k.a * rho,
        F_TT=-rho * k.cv / T,
        F_Tr=k.R / free - s,
        F_rr=k.R * T / (rho * free * free) - 2.0 * k.a,
    )
    return write_potential(out, jet)


class VanDerWaals(PureFluid, family="van-der-waals"):
    """Its fluid files have one key of their own, the constant cv over R."""

    potential: ClassVar[Routine] = potential

    cv_over_R: float

    def parameters(self) -> NDArray[np.float64]:
        T, rho, p = self.critical.T, self.critical.rho, self.critical.p
        R = 8.0 * p / (3.0 * rho * T)
        return np.array(Constants(Tc=T, a=3.0 * p / rho**2, b=1.0 / (3.0 * rho), R=R, cv=self.cv_over_R * R))


FLUID_FILE = """
name = "van-der-waals-argon"
family = "van-der-waals"
molar_mass = 0.039948
cv_over_R = 1.5
critical = { T = 150.687, rho = 413.484, p = 4.863e6 }
range = { T = [90.0, 300.0], rho = [1.0, 1000.0] }
"""


def build(folder: Path) -> lookup.Table:
    folder.mkdir(parents=True, exist_ok=True)
    source = folder / "van-der-waals.toml"
    source.write_text(FLUID_FILE)
    return lookup.open(tablegen.build(source, source.with_suffix(".h5"), grid=(100, 100), force=True))


if __name__ == "__main__":
    table = build(Path(sys.argv[1] if len(sys.argv) > 1 else "outputs"))
    critical = table.critical_point()
    print(f"p/pc = {table.saturation(T=0.9 * critical.T).p / critical.p:.6f} at T/Tc = 0.9")
