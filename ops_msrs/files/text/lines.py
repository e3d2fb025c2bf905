"""From a path to lines of text: the limits, the encodings, and errors that name the file and line."""

from __future__ import annotations

import codecs
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ops_msrs._errors import InputError

MOST_BYTES = 50_000_000
MOST_LINES = 1_000_000
MOST_FIELDS = 5_000_000
MOST_POINTS = 1_000_000
MOST_COLUMNS = 2_000
MOST_PERIODS = 100_000

_MARKS = (  # UTF-32 comes first, because its mark starts with that of UTF-16.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_TYPOGRAPHY = {"\r\n": "\n", "\r": "\n", "\ufeff": "", "\u200b": "", "\xa0": " ", "\u202f": " ", "−": "-"}


class Line(NamedTuple):
    number: int
    text: str


def at(line: int, message: str) -> InputError:
    """An error at a line. ``naming`` adds the file."""
    return InputError(f"line {line}: {message}")


def quoted(text: str) -> str:
    """A piece of a file, short enough for a message."""
    text = text.strip()
    return repr(text if len(text) <= 60 else text[:57] + "...")


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Start the message of every ``InputError`` raised inside with ``name``."""
    try:
        yield
    except InputError as error:
        joint = ", " if str(error).startswith(("line ", "sheet ")) else ": "
        raise InputError(f"{name}{joint}{error}") from None


def read_bytes(path: Path) -> bytes:
    try:
        status = path.stat()
        data = b""
        if stat.S_ISREG(status.st_mode) and status.st_size <= MOST_BYTES:
            data = path.read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"the file cannot be opened ({reason}). Check the path.") from None
    if not stat.S_ISREG(status.st_mode):
        raise InputError("this is a folder or a device. Give the path of one file.")
    if status.st_size > MOST_BYTES:
        raise InputError(
            f"the file has {status.st_size:,} bytes, and the limit is {MOST_BYTES // 10**6} MB. "
            "Save only the part that you need."
        )
    return data


def as_path(path: object) -> Path:
    if not isinstance(path, str | bytes | os.PathLike):
        raise InputError(f"path must be the name of a file, but is of type {type(path).__name__}.")
    return Path(os.fsdecode(path))


def decode(data: bytes, encoding: str | None) -> tuple[str, bool]:
    """The text, and whether its code page had to be assumed."""
    known = next((name for mark, name in _MARKS if data.startswith(mark)), encoding or _wide(data))
    try:
        return data.decode(known or "utf-8"), False
    except (LookupError, TypeError):
        raise InputError(f"encoding={encoding!r} is not known. Use one such as 'cp1250'.") from None
    except ValueError:
        if known:
            raise InputError(f"the file is not valid {known}. Save it again as UTF-8.") from None
    return data.decode("cp1252", errors="replace"), True


def _wide(data: bytes) -> str | None:
    """UTF-16 without a mark: in a file of numbers, every second byte is zero."""
    head = data[:4000]
    for name, zeros in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if zeros.count(0) > 0.6 * len(zeros):
            return name
    return None


def split_lines(text: str) -> list[Line]:
    """The lines that hold something, with their numbers."""
    for old, new in _TYPOGRAPHY.items():
        text = text.replace(old, new)
    text = text.rstrip("\x1a\0 \n")  # Old files are padded after their end.
    if "\0" in text:
        raise InputError("this is a binary file. Save it as text; read seismological formats with ObsPy.")
    if text.count("\n") >= MOST_LINES or _fields(text) > MOST_FIELDS:
        raise InputError(
            f"the file is too long: the limit is {MOST_LINES:,} lines and {MOST_FIELDS:,} values. "
            "Save only the part that you need."
        )
    lines = [Line(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(" \t\f,;")]
    if not lines:
        raise InputError("the file is empty.")
    return lines


def _fields(text: str) -> int:
    """About how many cells the text would split into, found without splitting it."""
    codes = np.frombuffer(text.encode("ascii", errors="replace"), dtype=np.uint8)
    blank = codes <= ord(" ")
    words = int(np.count_nonzero(blank[:-1] & ~blank[1:]))
    return max(words, sum(text.count(separator) for separator in ",;\t|"))
