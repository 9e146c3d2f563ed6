"""Lookups on xarray DataArrays: Datasets with units, lazy where the input is."""

import functools
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from lookup.calls.arrays import as_doubles
from lookup.calls.conventions import attributes, global_attributes, variable_name
from lookup.calls.solver import Solver
from lookup.models.definition import Definition
from lookup.properties import THERMODYNAMIC, describe
from lookup.state import Saturation, State
from lookup.text.units import SI, Conversion, unit_of

Call = Callable[..., list[State]]


class Derivatives(xr.Dataset):
    """A Dataset with names such as ``d(rho)/d(h)|p``, which netCDF forbids. It writes them as stores do."""

    __slots__ = ()

    def to_netcdf(self, *arguments: Any, **options: Any) -> Any:
        names = {name: variable_name(name) for name in self.variables if isinstance(name, str)}
        if encoding := options.get("encoding"):
            options["encoding"] = {names.get(name, name): entry for name, entry in encoding.items()}
        renamed = self.rename_vars({old: new for old, new in names.items() if new != old})
        return xr.Dataset.to_netcdf(renamed, *arguments, **options)

    def where(self, *arguments: Any, **options: Any) -> "Derivatives":
        """Of xarray's selections, this one alone would return a plain Dataset."""
        return Derivatives.of(super().where(*arguments, **options))

    @classmethod
    def of(cls, dataset: xr.Dataset) -> "Derivatives":
        return cls(dataset.data_vars, dataset.coords, dataset.attrs)


def labelled_state(fluid: Solver, inputs: Mapping[str, Any], *, out: Any, **options: Any) -> xr.Dataset:
    """`fluid.state`, where at least one of the inputs is a DataArray."""
    if out is not None:
        raise ValueError("out= takes plain arrays as inputs, not DataArrays")
    return _datasets(fluid, _state, inputs, **options)[0]


def labelled_saturation(fluid: Solver, inputs: Mapping[str, Any], **options: Any) -> Saturation:
    """`fluid.saturation`, with a DataArray for T and for p, and a Dataset for each phase."""
    liquid, vapor = _datasets(fluid, _phases, inputs, **options)
    T, p = (liquid.get(_renamed(name), liquid[name]) for name in ("T", "p"))
    return Saturation(T, p, liquid, vapor)  # type: ignore[arg-type]


def _state(fluid: Solver, **arguments: Any) -> list[State]:
    return [fluid.state(**arguments)]


def _phases(fluid: Solver, **arguments: Any) -> list[State]:
    return list(fluid.saturation(**arguments)[2:])


def _datasets(
    fluid: Solver, solver: Call, inputs: Mapping[str, Any], props: Iterable[str] | None, **options: Any
) -> list[xr.Dataset]:
    """A Dataset for each state that `solver` returns."""
    arrays = {name: _data_array(name, value) for name, value in inputs.items()}
    units = {name: _unit(name, array) for name, array in arrays.items()}
    options["props"] = [props] if isinstance(props, str) else list(THERMODYNAMIC if props is None else props)
    # A call on no points refuses a malformed call now, and not when a lazy result is computed.
    empty = solver(fluid, **{name: np.empty(0, array.dtype) for name, array in arrays.items()}, **options)
    outputs = [(index, name) for index, state in enumerate(empty) for name in state.as_dict()]
    lazy = any(array.chunks is not None for array in arrays.values())
    results = xr.apply_ufunc(
        functools.partial(_solve_block, solver, units, outputs, options),
        _boxed(fluid).chunk() if lazy else _boxed(fluid),
        *arrays.values(),
        output_core_dims=[()] * len(outputs),
        output_dtypes=[describe(name).dtype for _, name in outputs],
        dask="parallelized",
        join="exact",
        keep_attrs=False,
    )
    found = dict(zip(outputs, results if len(outputs) > 1 else [results], strict=True))
    given = {name: array for name, array in arrays.items() if units[name] == SI}
    if solver is _phases:
        given.pop("x", None)  # one of the two phases has another composition
    definition = fluid.model.definition
    frame = _frame(next(iter(found.values())), arrays, given).assign_attrs(global_attributes(definition))
    return [
        _filled(frame, {name: found[index, name] for name in state.as_dict()}, given, definition)
        for index, state in enumerate(empty)
    ]


def _data_array(name: str, value: Any) -> xr.DataArray:
    if isinstance(value, xr.DataArray | xr.Variable):
        return xr.DataArray(value) if isinstance(value, xr.Variable) else value
    if hasattr(value, "dims") or np.ndim(value):
        raise TypeError(f"beside a DataArray, {name} must be a DataArray or one number")
    return xr.DataArray(as_doubles(name, value))


def _unit(name: str, array: xr.DataArray) -> Conversion:
    stated = [str(value) for key, value in array.attrs.items() if str(key).lower() in ("units", "unit")]
    return unit_of(name, stated[0] if stated else "")


def _boxed(fluid: Solver) -> xr.Variable:
    """As an array of its own, the fluid is one node of a Dask graph, and travels once to each worker."""
    box = np.empty((), object)
    box[()] = fluid
    return xr.Variable((), box)


def _solve_block(
    solver: Call,
    units: Mapping[str, Conversion],
    outputs: list[tuple[int, str]],
    options: Mapping[str, Any],
    box: Any,
    *blocks: Any,
) -> Any:
    inputs = {
        name: as_doubles(name, block) if unit == SI else unit.to_si(as_doubles(name, block))
        for (name, unit), block in zip(units.items(), blocks, strict=True)
    }
    states = solver(np.asarray(box, object).item(), **inputs, **options)
    values: tuple[Any, ...] = tuple(
        np.asarray(states[index][name], describe(name).dtype) for index, name in outputs
    )
    return values if len(values) > 1 else values[0]


def _frame(
    result: xr.DataArray, arrays: Mapping[str, xr.DataArray], given: Mapping[str, xr.DataArray]
) -> xr.Dataset:
    """The result's coordinates. An input that runs along a bare dimension of its own name labels it."""
    frame = xr.Dataset(coords=result.coords).copy()
    for array in arrays.values():
        for name in array.coords.keys() & frame.coords.keys():
            frame[name].attrs.update(array[name].attrs)
    for name, array in given.items():
        if array.dims == (name,) and name not in frame.coords:
            frame = frame.assign_coords(
                xr.Coordinates({name: array.variable.copy()}, indexes={} if array.chunks else None)
            )
    for name in frame.sizes.keys() & frame.coords.keys():
        frame[name].encoding["_FillValue"] = None  # CF forbids one on an axis, and xarray would add it
    return frame


def _filled(
    frame: xr.Dataset,
    results: Mapping[str, xr.DataArray],
    given: Mapping[str, xr.DataArray],
    definition: Definition,
) -> xr.Dataset:
    """A coordinate that is an input stands for that property. One that only shares its name does not."""
    dataset = frame.copy()
    for name, result in results.items():
        described = attributes(name, definition, capitals=True)
        if name in given and name in frame.coords and frame[name].variable.equals(given[name].variable):
            dataset[name].attrs.update(described)
        else:
            taken = name in frame.coords or name in result.dims
            dataset[_renamed(name) if taken else name] = result.dims, result.data, described
    return dataset if all(variable_name(name) == name for name in results) else Derivatives.of(dataset)


def _renamed(name: str) -> str:
    return f"{name}_state"
