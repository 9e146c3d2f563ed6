"""`tablegen fluids`."""

import json
from typing import Annotated, Any

import typer

Record = dict[str, Any]

_LEGEND = """
Build a table with `tablegen build NAME`; `tablegen fluids NAME` says more. Any name or alias takes the ending
-wide (with a crossover core) or -reference (the reference equation alone). A bare name is the wide model,
but for co2, water and ethane, where it is the published one.
The gaps are the wide model's worst to the reference equation, in p and in cv, cp and w, at equal (T, rho).
d = |T/Tc - 1| + |(rho/rho_c - 1)/1.7|^3 is the distance from the critical point.
A0 and B0 are the core's amplitudes over Perkins's estimates. A core marked * is more than 20 % or 10 % from
those: it has the Ising exponents, but follows its reference's dome."""


def _record(entry: Record, fluid_of: dict[str, str | None]) -> Record:
    """What there is to tell of a fluid of the library. `fluid_of` gives each model's fluid."""
    from lookup.models import catalogue, transport
    from lookup.models.agreement import Agreement

    record = {key: entry[key] for key in ("name", "coolprop", "aliases", "critical", "triple_point", "range")}
    record["models"] = [name for name, fluid in fluid_of.items() if fluid == entry["coolprop"]]
    record["default"] = catalogue.canonical(entry["name"])
    record["transport"] = transport.measured_gaps(entry["coolprop"])
    if "agreement" in entry:
        agreement = Agreement.model_validate(entry["agreement"])
        record["agreement"] = entry["agreement"]
        record["core"] = {"follows_reference": agreement.follows_reference, "label": agreement.label}
    return record | {key: entry[key] for key in ("no_core", "citations") if key in entry}


def _matches(word: str) -> list[Record]:
    """The fluid that the word names, or else those with the word in a name."""
    from lookup.models import catalogue, library

    if (named := catalogue.entry(word)) is not None:
        return [named]
    names = {name for spelling, name in library.spellings().items() if word.lower() in spelling}
    if not names and catalogue.canonical(word):
        raise ValueError(f"{word} is a mixture, and only pure fluids are listed")
    if not names:
        raise ValueError(f"no fluid matches {word!r:.100}: {library.refusal(word, library.spellings())}")
    return [library.entries()[name] for name in sorted(names)]


def _details(record: Record) -> list[tuple[str, str]]:
    from lookup.models.agreement import Agreement, percent

    transport = [f"{name} within {percent(gap)}" for name, gap in (record["transport"] or {}).items()]
    core = Agreement.model_validate(record["agreement"]).lines() if "agreement" in record else None
    return [
        ("fluid", f"{record['name']}, also {', '.join([record['coolprop'], *record['aliases']])}"),
        ("models", f"{' '.join(record['models'])} (the bare name gives {record['default']})"),
        ("critical point", "T {T:.7g} K, rho {rho:.6g} kg/m3, p {p:.7g} Pa".format(**record["critical"])),
        ("triple point", "T {T:.7g} K, p {p:.6g} Pa".format(**record["triple_point"])),
        ("range", "T {T[0]:g} to {T[1]:g} K, rho {rho[0]:g} to {rho[1]:g} kg/m3".format(**record["range"])),
        ("transport", f"{' and '.join(transport)} of CoolProp's at 99 % of states" if transport else "none"),
        *(core or [("core", f"none: {record['no_core']}")]),
        *(("source", citation) for citation in record["citations"]),
    ]


def _row(record: Record) -> list[str]:
    core = ["no core", "", "", ""]
    if agreement := record.get("agreement"):
        ratios = (f"{agreement[name] / agreement[f'{name}_estimate']:.2f}" for name in ("A0", "B0"))
        gaps = (f"{100 * gap['p']:.3f} {100 * gap['responses']:4.2f}" for gap in agreement["gaps"][:2])
        core = [*gaps, next(ratios), next(ratios) + (" *" if record["core"]["follows_reference"] else "")]
    critical = record["critical"]
    return [
        record["name"],
        *(f"{value:.5g}" for value in (critical["T"], critical["rho"], critical["p"] / 1e6)),
        "{:.4g}-{:.4g}".format(*record["range"]["T"]),
        " ".join(name[:4] for name in record["transport"] or ()) or "-",
        *core,
        ", ".join(alias for alias in record["aliases"] if len(alias) < 9 and alias.count("-") < 2),
    ]


def _listing(records: list[Record]) -> list[str]:
    head = [
        "name",
        "Tc/K",
        "rho_c",
        "pc/MPa",
        "T/K",
        "transport",
        "d>0.1, %",
        "d>0.03, %",
        "A0",
        "B0",
        "also",
    ]
    rows = [head, *map(_row, records)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def fluids(
    word: Annotated[str, typer.Argument(metavar="[WORD]", help="A name or alias, or a part of one.")] = "",
    as_json: Annotated[bool, typer.Option("--json", help="Print everything, as a JSON list.")] = False,
) -> None:
    """List the built-in fluids: names, critical points, ranges, and gaps to their reference equations."""
    from lookup.models import catalogue

    fluid_of = {name: catalogue.coolprop_name(name) for name in catalogue.names()}
    records = [_record(entry, fluid_of) for entry in _matches(word)]
    if as_json:
        print(json.dumps(records, indent=2))
    elif len(records) == 1:
        print(*(f"{label:<16}{text}" for label, text in _details(records[0])), sep="\n")
    else:
        print(*_listing(records), _LEGEND, f"Published models: {' '.join(catalogue.published())}", sep="\n")
