"""Lookups on xarray DataArrays: Datasets with units, lazy where the input is."""

import functools
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from lookup.calls.arrays import as_doubles
from lookup.kernels.codes import Phase, Status
from lookup.properties import THERMODYNAMIC, describe
from lookup.state import Saturation, State
from lookup.text.units import SI, Conversion, unit_of

if TYPE_CHECKING:
    from lookup.fluid import Fluid

Solver = Callable[..., list[State]]


def labelled_state(fluid: "Fluid", inputs: Mapping[str, Any], *, out: Any, **options: Any) -> xr.Dataset:
    """`fluid.state`, where at least one of the inputs is a DataArray."""
    if out is not None:
        raise ValueError("out= takes plain arrays as inputs, not DataArrays")
    return _datasets(fluid, _state, inputs, **options)[0]


def labelled_saturation(fluid: "Fluid", inputs: Mapping[str, Any], **options: Any) -> Saturation:
    """`fluid.saturation`, with a DataArray for T and for p, and a Dataset for each phase."""
    liquid, vapor = _datasets(fluid, _phases, inputs, **options)
    T, p = (liquid.get(_renamed(name), liquid[name]) for name in ("T", "p"))
    return Saturation(T, p, liquid, vapor)  # type: ignore[arg-type]


def _state(fluid: "Fluid", **arguments: Any) -> list[State]:
    return [fluid.state(**arguments)]


def _phases(fluid: "Fluid", **arguments: Any) -> list[State]:
    return list(fluid.saturation(**arguments)[2:])


def _datasets(
    fluid: "Fluid", solver: Solver, inputs: Mapping[str, Any], props: Iterable[str] | None, **options: Any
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
    frame = _frame(next(iter(found.values())), arrays, given).assign_attrs(model=fluid.name)
    return [
        _filled(frame, {name: found[index, name] for name in state.as_dict()}, given)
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


def _boxed(fluid: "Fluid") -> xr.Variable:
    """As an array of its own, the fluid is one node of a Dask graph, and travels once to each worker."""
    box = np.empty((), object)
    box[()] = fluid
    return xr.Variable((), box)


def _solve_block(
    solver: Solver,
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
    return frame


def _filled(
    frame: xr.Dataset, results: Mapping[str, xr.DataArray], given: Mapping[str, xr.DataArray]
) -> xr.Dataset:
    """A coordinate that is an input stands for that property. One that only shares its name does not."""
    dataset = frame.copy()
    for name, result in results.items():
        if name in given and name in frame.coords and frame[name].variable.equals(given[name].variable):
            dataset[name].attrs.update(_attributes(name))
        else:
            taken = name in frame.coords or name in result.dims
            dataset[_renamed(name) if taken else name] = result.dims, result.data, _attributes(name)
    return dataset


def _renamed(name: str) -> str:
    return f"{name}_state"


def _attributes(name: str) -> dict[str, Any]:
    described = describe(name)
    attributes: dict[str, Any] = {"units": described.units, "long_name": described.long_name}
    if codes := {"phase": Phase, "status": Status}.get(name):
        attributes["flag_values"] = np.array(list(codes), np.int8)
        attributes["flag_meanings"] = " ".join(codes.__members__)
    return attributes
