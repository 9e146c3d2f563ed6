"""What the routes take. An unknown key is an error, so that a misspelt one is never ignored."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, PlainValidator, ValidationInfo

from tablegen.points.answers import NOT_FINITE
from tablegen.points.quantities import typed_value
from tablegen.service.limits import MAX_JSON_POINTS

_Number = float | Literal["NaN", "Infinity", "-Infinity"]


def _from_json(value: Any) -> Any:
    items = value if isinstance(value, list) else [value]
    if len(items) > MAX_JSON_POINTS:
        raise ValueError(f"a JSON batch holds at most {MAX_JSON_POINTS} points; use the binary route")
    for item in items:
        if type(item) not in (int, float) and item not in NOT_FINITE.values():
            raise ValueError(f"expected a number in SI or a flat list of them, not {item!r:.40}")
    try:
        return np.array(value, np.float64)
    except OverflowError:
        raise ValueError("a number is too large for a double") from None


def _from_text(text: str, info: ValidationInfo) -> float:
    return typed_value(str(info.field_name), text)


Numbers = Annotated[Any, PlainValidator(_from_json, json_schema_input_type=_Number | list[_Number])]
Names = Annotated[list[str] | None, Field(max_length=1000)]
Text = Annotated[str | None, PlainValidator(_from_text, json_schema_input_type=str)]


class _Options(BaseModel):
    model_config = ConfigDict(extra="forbid")

    on_error: Literal["raise", "nan"] = Field(
        "raise",
        description="'raise' answers 422 if any point fails; 'nan' gives that point NaN and its status.",
    )
    exact: bool = Field(False, description="Solve the model instead of interpolating.")


class _StateOptions(_Options):
    phase: Literal["liquid", "vapor"] | None = Field(
        None, description="Where several states fit, as at saturation: the densest or the thinnest."
    )
    impose: Literal["liquid", "vapor"] | None = Field(
        None, description="Stay in this phase past saturation, as a metastable state."
    )


class _SaturationOptions(_Options):
    kind: Literal["bubble", "dew", "retrograde"] | None = Field(
        None, description="For a mixture: which phase has x."
    )


class StateQuery(_StateOptions):
    T: Text = None
    rho: Text = None
    p: Text = None
    h: Text = None
    s: Text = None
    u: Text = None
    quality: Text = None
    x: Text = None
    props: str | None = Field(None, description="Property names, with commas between.")


class StateBatch(_StateOptions):
    model_config = ConfigDict(json_schema_extra={"examples": [{"T": [305, 310], "rho": 400, "props": ["p"]}]})

    T: Numbers = None
    rho: Numbers = None
    p: Numbers = None
    h: Numbers = None
    s: Numbers = None
    u: Numbers = None
    quality: Numbers = None
    x: Numbers = None
    props: Names = None


class BinaryQuery(_StateOptions):
    inputs: str = Field(description="The inputs of each point, in the body's order, such as T,rho.")
    props: str = Field(description="The properties of each point, in the answer's order, such as p,cp.")


class SaturationQuery(_SaturationOptions):
    T: Text = None
    p: Text = None
    x: Text = None
    props: str | None = Field(None, description="Property names, with commas between.")


class SaturationBatch(_SaturationOptions):
    model_config = ConfigDict(json_schema_extra={"examples": [{"T": [295, 300], "props": ["rho", "h"]}]})

    T: Numbers = None
    p: Numbers = None
    x: Numbers = None
    props: Names = None
