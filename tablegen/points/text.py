"""From a file's bytes to its rows of cells."""

import csv
import io
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from lookup.text.encoding import decoded

MAX_BYTES = 100_000_000
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Row(NamedTuple):
    """`line` counts from 1."""

    line: int
    cells: list[str]


class Dialect(NamedTuple):
    """`padded` if spaces follow each delimiter. The delimiter " " stands for any run of spaces."""

    delimiter: str
    padded: bool


def _unmarked_encoding(data: bytes) -> str:
    """UTF-16 shows itself by a zero in every other byte."""
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def read_lines(file: BinaryIO, encoding: str | None = None) -> list[str]:
    """The lines with their endings. A byte-order mark decides the encoding; a code page is never guessed."""
    data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise ValueError(f"the file is larger than the limit of {MAX_BYTES // 10**6} MB; split it")
    if data.startswith(_WORKBOOKS):
        raise ValueError("the file is a workbook or an archive; save the sheet as CSV")
    remedy = "save the file as UTF-8, or name its encoding, such as --encoding cp1252"
    text = decoded(data, encoding or _unmarked_encoding(data), remedy)
    return io.StringIO(text.rstrip("\x1a\x00"), newline="").readlines()


def rows(lines: list[str], dialect: Dialect, start: int = 0) -> Iterator[Row]:
    """The rows that are not blank, from the line of index `start`.

    A row whose quotes do not pair up is split at every delimiter, so that it cannot swallow those after it.
    """
    while start < len(lines):
        first = start
        source = (lines[index] for index in range(first, len(lines)))
        reader = csv.reader(
            map(str.strip, source) if dialect.delimiter == " " else source,
            delimiter=dialect.delimiter,
            skipinitialspace=dialect.padded,
            strict=True,
        )
        try:
            for cells in reader:
                if any(map(str.strip, cells)):
                    yield Row(start + 1, cells)
                start = first + reader.line_num
        except csv.Error:
            yield Row(start + 1, _split_loosely(lines[start].rstrip("\r\n"), dialect))
            start += 1


def _split_loosely(line: str, dialect: Dialect) -> list[str]:
    if line.count('"') % 2 == 0 and len(line) < csv.field_size_limit():
        return next(csv.reader([line], delimiter=dialect.delimiter, skipinitialspace=dialect.padded))
    return line.split(dialect.delimiter.strip(" ") or None)


def uncommented(cells: list[str], dialect: Dialect) -> list[str]:
    """Without the "#" that numpy.savetxt puts before a header, which between spaces is a cell of its own."""
    return cells[1:] if dialect.delimiter == " " and cells[0] == "#" else cells


def with_units_joined(words: list[str], to_names: bool = True) -> list[str]:
    """Cells that spaces have cut apart, such as "(kJ/kg", "K)"; with `to_names`, also "T", "(K)"."""
    cells: list[str] = []
    for word in words:
        last = cells[-1] if cells else ""
        unfinished = last.endswith("/") or last.count("(") + last.count("[") > last.count(")") + last.count(
            "]"
        )
        if last and (unfinished or (to_names and word.startswith(("(", "[", "/", "°")))):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells
