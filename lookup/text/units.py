"""The units that an input may come in, and their conversion to SI."""

import functools
import re
import unicodedata
from decimal import Decimal
from typing import Any, NamedTuple

_MAX_LENGTH = 100


class Conversion(NamedTuple):
    """From a unit to SI: SI = (value + offset) * factor."""

    factor: Decimal
    offset: Decimal = Decimal(0)

    def to_si(self, value: Any) -> Any:
        """Decimals convert without binary rounding, so that 17.85 degC is 291 K to the last bit."""
        if isinstance(value, Decimal):
            return (value + self.offset) * self.factor
        return (value + float(self.offset)) * float(self.factor)


def _scaled(factors: dict[str, str]) -> dict[str, Conversion]:
    return {name: Conversion(Decimal(factor)) for name, factor in factors.items()}


SI = Conversion(Decimal(1))
_POUND, _FOOT, _RANKINE = Decimal("0.45359237"), Decimal("0.3048"), Decimal(5) / 9
_PSI = Conversion(_POUND * Decimal("9.80665") / (_FOOT / 12) ** 2)
_ENERGY = _scaled({"J/kg": "1", "kJ/kg": "1e3", "MJ/kg": "1e6", "J/g": "1e3", "m2/s2": "1", "Btu/lb": "2326"})
_FRACTION = _scaled({"1": "1", "-": "1", "%": "0.01"})
UNITS = {
    "T": {
        "K": SI,
        "degC": Conversion(Decimal(1), Decimal("273.15")),
        "degF": Conversion(_RANKINE, Decimal("459.67")),
        "degR": Conversion(_RANKINE),
    },
    "rho": _scaled({"kg/m3": "1", "g/L": "1", "g/cm3": "1e3", "g/mL": "1e3", "kg/L": "1e3", "kg/dm3": "1e3"})
    | {"lb/ft3": Conversion(_POUND / _FOOT**3)},
    "p": _scaled({"Pa": "1", "hPa": "100", "kPa": "1e3", "MPa": "1e6", "GPa": "1e9", "mbar": "100"})
    | _scaled({"bar": "1e5", "bara": "1e5", "atm": "101325", "N/m2": "1", "N/mm2": "1e6"})
    | {"psi": _PSI, "psia": _PSI, "lbf/in2": _PSI, "Torr": Conversion(Decimal(101325) / 760)},
    "h": _ENERGY,
    "u": _ENERGY,
    "s": _scaled({"J/(kg K)": "1", "kJ/(kg K)": "1e3", "J/(g K)": "1e3", "Btu/(lb degR)": "4186.8"}),
    "quality": _FRACTION | {"kg/kg": SI},
    "x": _FRACTION | _scaled({"mol/mol": "1", "mol%": "0.01"}),
}

_PREFIXES = {"giga": "G", "mega": "M", "kilo": "k", "hecto": "h", "deci": "d", "centi": "c", "milli": "m"}
# Names in full, as Pint prints them. A name comes before any other that it begins with.
_SYMBOLS = {
    "pound_force_per_square_inch": "psi",
    "force_pound": "lbf",
    "pound": "lb",
    "lbm": "lb",
    "international_british_thermal_unit": "Btu",
    "british_thermal_unit": "Btu",
    "btu_it": "Btu",
    "standard_atmosphere": "atm",
    "atmosphere": "atm",
    "kelvin": "K",
    "celsius": "C",
    "fahrenheit": "F",
    "rankine": "R",
    "pascal": "Pa",
    "bar": "bar",
    "newton": "N",
    "joule": "J",
    "gram": "g",
    "meter": "m",
    "metre": "m",
    "liter": "L",
    "litre": "L",
    "foot": "ft",
    "inch": "in",
    "second": "s",
    "mole": "mol",
    "percent": "%",
    "dimensionless": "1",
}
_NAME = re.compile(rf"({'|'.join(_PREFIXES)})?({'|'.join(_SYMBOLS)})s?(?![a-z])", re.IGNORECASE | re.ASCII)
# Case is otherwise ignored, but these differ by it alone, and by 1e9, from a unit above.
_OTHER_PREFIX = re.compile(r"mPa|mJ|Mbar|M[Llm]")
_DEGREE = re.compile(r"(delta_|δ)?(°|deg(rees?)?_?)")
# Below a fraction bar a temperature is a difference, and these steps are of one size.
_STEPS = {"k": "k", "c": "k", "r": "r", "f": "r"}


def _abbreviated(text: str) -> str:
    """Symbols in place of names: "kilojoule / kilogram" gives "kJ / kg"."""
    return _NAME.sub(
        lambda name: _PREFIXES.get((name[1] or "").lower(), "") + _SYMBOLS[name[2].lower()], text
    )


def _spelling(text: str) -> str:
    """One form for the ways that a unit is written: J/(kg K), J/K/kg and J kg-1 K-1 all give j/kgk."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).lower().replace("\N{MINUS SIGN}", "-")
    text = _DEGREE.sub(lambda degree: " " if "/" in text or not degree[1] else degree[0], text)
    text = re.sub(r"\s*(\^|\*\*)\s*|[()\[\]{}]", "", text).strip(" _")
    text = re.sub(r"[ .*·⋅]+([a-z]+)-(?:1|([23]))", r"/\1\2", text)
    text = re.sub(r"(?<=[a-z])(_(per_)?| per )(?=[a-z ])", "/", text)
    above, slash, below = text.partition("/")
    factors = sorted(re.split(r"[\s.*·⋅/-]+", below), key=_STEPS.__contains__)
    return re.sub(r"[\s.*·⋅]", "", above) + slash + "".join(_STEPS.get(factor, factor) for factor in factors)


@functools.cache
def _spellings(name: str) -> dict[str, Conversion]:
    return {_spelling(symbol): conversion for symbol, conversion in UNITS[name].items()}


@functools.lru_cache(maxsize=256)
def known_unit(name: str, text: str) -> Conversion | None:
    """The unit that `text` spells for the input `name`, if it spells one."""
    if len(text) > _MAX_LENGTH or _OTHER_PREFIX.search(symbols := _abbreviated(text)):
        return None
    if name not in ("T", "s") and _DEGREE.search(text.lower()):  # no other unit holds a temperature
        return None
    return _spellings(name).get(_spelling(symbols))


def unit_of(name: str, text: str) -> Conversion:
    """The same, where blank means SI and any other text raises ValueError."""
    conversion = known_unit(name, text) if text.strip() else SI
    if conversion is None:
        raise ValueError(f"{text[:40]!r} is not a known unit of {name}; use one of {', '.join(UNITS[name])}")
    return conversion


def symbol_of(name: str, conversion: Conversion) -> str:
    """The usual symbol of one of an input's units."""
    return next(symbol for symbol, known in UNITS[name].items() if known == conversion)
