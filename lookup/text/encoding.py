"""From a file's bytes to its text."""

import codecs

# The longer marks come first, because that of UTF-32 begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "UTF-8",
}


def decoded(data: bytes, unmarked: str = "UTF-8", remedy: str = "save the file as UTF-8") -> str:
    """The text, in the encoding that its byte-order mark names, or else in the encoding `unmarked`.

    Raises ValueError with the line at fault and the `remedy`. A code page is never guessed.
    """
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), unmarked)
    try:
        return data.decode(encoding).lstrip("\N{ZERO WIDTH NO-BREAK SPACE}")
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise ValueError(
            f"line {line} is not {encoding} text (byte {data[error.start]:#04x}); {remedy}"
        ) from None
