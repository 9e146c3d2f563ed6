"""Fit an interpolant to a model.

`plan` lists the root bins, `fit_root` fits one (each is independent of the others, and deterministic),
`assemble` joins them, and `measure` gives the errors of the result.
"""

from tablegen.fitting.accuracy import measure, missed_tolerances
from tablegen.fitting.assembly import assemble
from tablegen.fitting.roots import FitError, fit_root, plan
from tablegen.fitting.targets import Targets

__all__ = ["FitError", "Targets", "assemble", "fit_root", "measure", "missed_tolerances", "plan"]
