"""Fluid properties that stay right at the critical point: exact models, and fast lookups in their tables."""

from lookup.errors import ModelError, StateError, StoreError
from lookup.exact import Model, model
from lookup.kernels.codes import Phase, Status
from lookup.models.catalogue import names as model_names
from lookup.state import CriticalPoint, Saturation, State
from lookup.store import open
from lookup.table import Table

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
    "model",
    "model_names",
    "open",
]
