"""Refit wide models, and print their gaps to their reference equations."""

import argparse
import os
from pathlib import Path

from lookup.models import catalogue, coolprop, library
from lookup.models.agreement import Agreement
from tablegen import backgrounds
from tablegen.join import files
from tablegen.join.sections import Contents


def _refit_built_in(fluid: str, with_transport: bool) -> Contents:
    entry = files.fit_entry(fluid)
    if with_transport:
        backgrounds.refit(fluid)
    files.store_entry(entry)
    return entry


def _refit(target: str, with_transport: bool) -> Contents:
    if not os.path.isfile(target):
        if fluid := catalogue.coolprop_name(target) or (coolprop.is_pure(target) and target):
            return _refit_built_in(fluid, with_transport)
        catalogue.locate(target)
    return files.refit_file(Path(target))


def _report(target: str, fitted: Contents) -> None:
    lines = Agreement.model_validate(fitted["agreement"]).lines() if "agreement" in fitted else []
    print(f"wrote {target}", *(f"  {label}: {text}" for label, text in lines), sep="\n", flush=True)
    if "no_core" in fitted:
        print(f"  no core: {fitted['no_core']}")


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(library.REFIT, description=__doc__)
    parser.add_argument(
        "targets",
        nargs="*",
        metavar="FLUID",
        help="a fluid file, which is rewritten in place, or a built-in fluid's name; by default all of those",
    )
    parser.add_argument(
        "--keep-transport", action="store_true", help="do not refit a built-in fluid's transport"
    )
    options = parser.parse_args(arguments)
    refit = _refit if options.targets else _refit_built_in
    try:
        for target in options.targets or filter(coolprop.is_pure, coolprop.fluids()):
            _report(target, refit(target, not options.keep_transport))
    except (ValueError, OSError) as error:
        parser.exit(1, f"error: {error}\n")


if __name__ == "__main__":
    main()
