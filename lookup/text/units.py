"""The units that an input may come in, and their conversion to SI."""

import functools
import re
import unicodedata
from decimal import Decimal
from typing import Any, NamedTuple


class Unit(NamedTuple):
    """SI = (value + offset) * factor."""

    factor: Decimal
    offset: Decimal = Decimal(0)

    def to_si(self, value: Any) -> Any:
        """Decimals convert without binary rounding, so that 17.85 degC is 291 K to the last bit."""
        if isinstance(value, Decimal):
            return (value + self.offset) * self.factor
        return (value + float(self.offset)) * float(self.factor)


def _scaled(factors: dict[str, str]) -> dict[str, Unit]:
    return {name: Unit(Decimal(factor)) for name, factor in factors.items()}


SI = Unit(Decimal(1))
_POUND, _FOOT, _RANKINE = Decimal("0.45359237"), Decimal("0.3048"), Decimal(5) / 9
_PSI = Unit(_POUND * Decimal("9.80665") / (_FOOT / 12) ** 2)
_ENERGY = _scaled({"J/kg": "1", "kJ/kg": "1e3", "MJ/kg": "1e6", "J/g": "1e3", "Btu/lb": "2326"})
_FRACTION = _scaled({"1": "1", "-": "1", "%": "0.01"})
UNITS = {
    "T": {
        "K": SI,
        "degC": Unit(Decimal(1), Decimal("273.15")),
        "degF": Unit(_RANKINE, Decimal("459.67")),
        "degR": Unit(_RANKINE),
    },
    "rho": _scaled({"kg/m3": "1", "g/L": "1", "g/cm3": "1e3", "g/mL": "1e3", "kg/L": "1e3", "kg/dm3": "1e3"})
    | {"lb/ft3": Unit(_POUND / _FOOT**3)},
    "p": _scaled({"Pa": "1", "hPa": "100", "kPa": "1e3", "MPa": "1e6", "GPa": "1e9", "mbar": "100"})
    | _scaled({"bar": "1e5", "bara": "1e5", "atm": "101325"})
    | {"psi": _PSI, "psia": _PSI},
    "h": _ENERGY,
    "u": _ENERGY,
    "s": _scaled({"J/(kg K)": "1", "kJ/(kg K)": "1e3", "J/(g K)": "1e3"}),
    "quality": _FRACTION | {"kg/kg": SI},
    "x": _FRACTION | _scaled({"mol/mol": "1", "mol%": "0.01"}),
}
_WORDS = {
    "kelvin": "k",
    "kelvins": "k",
    "celsius": "c",
    "fahrenheit": "f",
    "rankine": "r",
    "pascal": "pa",
    "percent": "%",
    "dimensionless": "1",
}
# Case is otherwise ignored, but these differ by it alone, and by 1e9, from a unit above.
_OTHER_PREFIX = re.compile(r"mPa|mJ|Mbar|ML")


def _spelling(text: str) -> str:
    """One form for the ways that a unit is written: J/(kg K), J/kg/K and J kg-1 K-1 all give j/kgk."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).lower().replace("\N{MINUS SIGN}", "-")
    text = re.sub(r"°|deg(rees?)?|\^|\*\*|[()\[\]{}]", "", text).strip(" _")
    text = re.sub(r"[ .*·⋅]+([a-z]+)-(?:1|([23]))", r"/\1\2", text)
    text = re.sub(r"(?<=[a-z])_(per_)?(?=[a-z])", "/", text)
    above, slash, below = re.sub(r"[\s.*·⋅]", "", text).partition("/")
    return _WORDS.get(above, above) + slash + re.sub(r"[/-]", "", below)


@functools.lru_cache(maxsize=256)
def unit_of(name: str, text: str) -> Unit:
    """The unit that `text` spells for the input `name`. Blank means SI; any other text raises ValueError."""
    if not text.strip():
        return SI
    if len(text) <= 40 and not _OTHER_PREFIX.search(text):
        for known, unit in UNITS[name].items():
            if _spelling(known) == _spelling(text):
                return unit
    raise ValueError(f"{text[:40]!r} is not a known unit of {name}; use one of {', '.join(UNITS[name])}")
