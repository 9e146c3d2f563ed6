"""Fluid properties that stay right at the critical point: exact models, and fast lookups in their tables."""

from lookup.errors import ModelError, StateError, StoreError
from lookup.exact import Model, model
from lookup.kernels.codes import Phase, Status
from lookup.models.catalogue import names as model_names
from lookup.state import CriticalPoint, Saturation, State, TriplePoint
from lookup.store import open
from lookup.table import Table

__version__ = "0.2.0"

__all__ = [
    "CriticalPoint",
    "Model",
    "ModelError",
    "Phase",
    "Saturation",
    "State",
    "StateError",
    "Status",
    "StoreError",
    "Table",
    "TriplePoint",
    "model",
    "model_names",
    "open",
]
