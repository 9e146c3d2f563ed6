"""The routes. Each runs on a worker thread, where lookups release the GIL."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from pydantic import BaseModel

from lookup import Table
from lookup.properties import PAIRS, PROPERTIES
from lookup.text.units import UNITS
from tablegen.points.answers import chosen_properties
from tablegen.service.limits import MAX_BINARY_POINTS, MAX_PROPS
from tablegen.service.schemas import BinaryQuery, SaturationBatch, SaturationQuery, StateBatch, StateQuery
from tablegen.service.streams import BINARY, binary_answer, json_answer

_BINARY_CONTENT = {"content": {BINARY: {"schema": {"type": "string", "format": "binary"}}}}


async def _table(name: str, request: Request) -> Table:
    tables: Mapping[str, Table] = request.app.state.tables
    if name not in tables:
        raise HTTPException(404, f"no table is named {name[:80]!r}; this service has {', '.join(tables)}")
    return tables[name]


async def _no_repeats(request: Request) -> None:
    for key in request.query_params:
        if len(request.query_params.getlist(key)) > 1:
            raise ValueError(f"{key} is given twice; send several points in a POST")


async def _no_query(request: Request) -> None:
    if request.query_params:
        raise ValueError(f"{next(iter(request.query_params))} belongs in the JSON body, not in the URL")


async def _binary_body(request: Request) -> bytes:
    if request.headers.get("content-type", "").partition(";")[0].strip().lower() != BINARY:
        raise HTTPException(415, f"this route takes Content-Type: {BINARY}")
    return await request.body()


Served = Annotated[Table, Depends(_table)]
router = APIRouter(dependencies=[Depends(_no_repeats)])


@router.get("/health")
async def health() -> dict[str, str]:
    """Answers once every table is loaded and ready."""
    return {"status": "ok"}


@router.get("/tables")
def list_tables(request: Request) -> list[dict[str, Any]]:
    """Each table's name, model and range."""
    return [_summary(name, table) for name, table in request.app.state.tables.items()]


@router.get("/tables/{name}")
def describe_table(name: str, table: Served) -> dict[str, Any]:
    """A table's range, critical point, input pairs, properties with their units, and sources."""
    return _summary(name, table) | {
        "critical_point": None if table.is_mixture else table.critical_point()._asdict(),
        "pairs": list(PAIRS),
        "properties": {
            key: {"units": PROPERTIES[key].units, "long_name": PROPERTIES[key].long_name}
            for key in table.properties
        },
        "tolerance": table.tolerance,
        "exact_zone": table.exact_zone._asdict(),
        "citations": table.model.definition.citations,
    }


@router.get("/tables/{name}/state")
def one_state(table: Served, query: Annotated[StateQuery, Query()]) -> Response:
    """The state at one input pair, and x for a mixture. Values are SI unless they name a unit: p=7.5MPa."""
    return _state(table, query)


@router.post("/tables/{name}/state", dependencies=[Depends(_no_query)])
def many_states(table: Served, batch: StateBatch) -> Response:
    """States at lists of inputs in SI. A single number holds for every point."""
    return _state(table, batch)


@router.post(
    "/tables/{name}/state/binary",
    response_class=Response,
    responses={200: _BINARY_CONTENT},
    openapi_extra={"requestBody": _BINARY_CONTENT | {"required": True}},
)
def binary_states(
    table: Served, query: Annotated[BinaryQuery, Query()], body: Annotated[bytes, Depends(_binary_body)]
) -> Response:
    """A large batch. The body and the answer are little-endian doubles in SI, one point after another."""
    arguments = _arguments(table, query)
    if len(arguments["props"]) != len(query.props.split(",")):
        raise ValueError("props names a property twice")
    state = table.state(**_binary_inputs(arguments.pop("inputs"), body), **arguments)
    return binary_answer([state[name] for name in arguments["props"]])


@router.get("/tables/{name}/saturation")
def one_saturation(table: Served, query: Annotated[SaturationQuery, Query()]) -> Response:
    """The coexisting phases at one T or p, and x for a mixture."""
    return _saturation(table, query)


@router.post("/tables/{name}/saturation", dependencies=[Depends(_no_query)])
def many_saturations(table: Served, batch: SaturationBatch) -> Response:
    """The coexisting phases at a list of T or of p."""
    return _saturation(table, batch)


def _summary(name: str, table: Table) -> dict[str, Any]:
    return {
        "name": name,
        "model": table.name,
        "mixture": table.is_mixture,
        "range": {"T": table.T_range, "rho": table.rho_range},
    }


def _arguments(table: Table, asked: BaseModel) -> dict[str, Any]:
    arguments = dict(asked)
    arguments["props"] = chosen_properties(table, arguments["props"])
    if len(arguments["props"]) > MAX_PROPS:
        raise ValueError(f"props names more than the limit of {MAX_PROPS} properties")
    if arguments["on_error"] == "nan" and "inputs" not in arguments:
        arguments["props"].append("status")
    return arguments


def _state(table: Table, asked: BaseModel) -> Response:
    arguments = _arguments(table, asked)
    state = table.state(**arguments)
    return json_answer({name: state[name] for name in arguments["props"]})


def _saturation(table: Table, asked: BaseModel) -> Response:
    arguments = _arguments(table, asked)
    T, p, *phases = table.saturation(**arguments)
    liquid, vapor = ({name: phase[name] for name in arguments["props"]} for phase in phases)
    return json_answer({"T": T, "p": p, "liquid": liquid, "vapor": vapor})


def _binary_inputs(listed: str, body: bytes) -> dict[str, Any]:
    names = [name.strip() for name in listed.split(",")]
    if len(set(names) & UNITS.keys()) != len(names):
        raise ValueError(f"inputs must be distinct names from {', '.join(UNITS)}, not {listed[:80]!r}")
    points, spare = divmod(len(body), 8 * len(names))
    if spare:
        raise ValueError(f"a body of {len(body)} bytes is not whole points of {len(names)} doubles each")
    if points > MAX_BINARY_POINTS:
        raise HTTPException(413, f"a binary batch holds at most {MAX_BINARY_POINTS} points, not {points}")
    return dict(zip(names, np.frombuffer(body, "<f8").reshape(points, len(names)).T, strict=True))
