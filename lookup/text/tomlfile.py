"""Read a TOML file as people save it, and report its faults in one message."""

import os
import re
import tomllib
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from lookup.text.encoding import decoded

MAX_BYTES = 1 << 20
_MAX_FINDINGS = 12


class Section(BaseModel):
    """A table of a TOML file. Unknown keys, NaN and inf are refused, and nothing is coerced from text."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True)


def decode(data: bytes) -> str:
    """Text from UTF-8, or from UTF-16 or UTF-32 with a byte-order mark. Raises ValueError otherwise."""
    text = decoded(data)
    if "\0" in text:
        raise ValueError("it is binary, or UTF-16 with no byte-order mark; save it as UTF-8 text")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The contents of a file of at most MAX_BYTES. Raises ValueError with the cause."""
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise ValueError(f"cannot read it: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise ValueError(f"it is larger than the limit of {MAX_BYTES >> 20} MiB")
    text = decode(data)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        line = "" if place is None else ": " + ascii(text.split("\n")[int(place[1]) - 1][:80])
        raise ValueError(f"not valid TOML: {error}{line}") from None  # escapes show a stray no-break space


def explain(error: ValidationError) -> str:
    """pydantic's findings, by the file's own keys."""
    findings = []
    for finding in error.errors()[:_MAX_FINDINGS]:
        key = ".".join(map(str, finding["loc"]))[:100]
        if finding["type"] == "extra_forbidden":
            findings.append(f"unknown key {key!r}")
        elif finding["type"] == "missing":
            findings.append(f"missing key {key!r}")
        else:
            message = finding["msg"].removeprefix("Value error, ")
            given = "" if isinstance(finding["input"], dict) else f" (got {finding['input']!r:.60})"
            findings.append(f"{key}: {message}{given}" if key else message)
    if error.error_count() > _MAX_FINDINGS:
        findings.append(f"and {error.error_count() - _MAX_FINDINGS} more")
    return "; ".join(findings)
