"""Reading ground-motion records. Formats are recognised by their content."""

from __future__ import annotations

import os
from collections import Counter
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

from numpy.typing import ArrayLike

from ops_msrs import _checks as check
from ops_msrs._errors import InputError, warn
from ops_msrs._units import parse_unit
from ops_msrs.files.records import csmip, esm_and_knet, in_memory, peer_and_plain, smc
from ops_msrs.files.records.channel import Channel, check_against_step, to_record
from ops_msrs.files.records.header_text import end_of_peer_header
from ops_msrs.files.records.value_layout import ValueLayout
from ops_msrs.files.text import workbook
from ops_msrs.files.text.labels import choose
from ops_msrs.files.text.lines import as_path, decode, naming, read_bytes, split_lines
from ops_msrs.files.text.rows import split_rows
from ops_msrs.ground.record import Record, checked_step

__all__ = ["read_record", "read_records"]


class _Trace(Protocol):
    data: Any
    stats: Any


_Source: TypeAlias = str | os.PathLike[str] | ArrayLike | _Trace

_AGENCIES = (
    (csmip.recognises, csmip.read),
    (smc.recognises, smc.read),
    (esm_and_knet.is_esm, esm_and_knet.read_esm),
    (esm_and_knet.is_knet, esm_and_knet.read_knet),
)


def read_record(
    path: _Source,
    *,
    dt: float | None = None,
    unit: str | None = None,
    channel: str | int | None = None,
    layout: ValueLayout | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Record:
    r"""One record from a PEER, CSMIP V2, SMC, ESM, K-NET, text or Excel file, an array or an ObsPy trace.

    Parameters
    ----------
    path : str, path, array_like, or ObsPy trace or stream
        The source. A file's format is recognised by its content.
    dt : float, optional
        The time step, s. It is required where the source states none, and must agree within 0.1 % where it does.
    unit : str, optional
        The unit of the values, such as ``"g"`` or ``"cm/s2"``. It is required where the source states none, and must
        agree where it does. A velocity or a displacement, such as ``"cm"``, is differentiated, with a warning.
    channel : str or int, optional
        A name, a direction such as ``"up"`` or 90, or a number from 1. It is required where there are several.
    layout : {"columns", "wrapped"}, optional
        For bare numbers that could be either: each column is a series, or one series runs along the lines.
    sheet : str, optional
        The name of a workbook's sheet. It is required if several visible sheets hold numbers.
    encoding : str, optional
        The code page of a text file. By default UTF-8, UTF-16 and UTF-32 are recognised, and anything else is read as
        Windows-1252.

    Returns
    -------
    Record
        Its acceleration is in g, its velocity in m/s and its displacement in m, whatever the source's unit.

    Examples
    --------
    >>> from pathlib import Path
    >>> lines = ["Time (s), Acc (cm/s2)", "0.00, 0.0", "0.02, 98.1", "0.04, -49.0", "0.06, 0.0"]
    >>> _ = Path("pulse.csv").write_text("\n".join(lines))
    >>> record = ms.read_record("pulse.csv")
    >>> print(f"{record.pga:.3f} g at steps of {record.dt} s")
    0.100 g at steps of 0.02 s
    """
    source = _open(path, dt, unit, layout, sheet, encoding)
    with naming(source.where):
        names = [each.name for each in source.channels]
        aliases = [each.aliases for each in source.channels]
        chosen = source.channels[choose("channel", channel, names, aliases)]
    return source.record(chosen)


def read_records(
    path: _Source,
    *,
    dt: float | None = None,
    unit: str | None = None,
    layout: ValueLayout | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> dict[str, Record]:
    r"""Every channel of a file or an ObsPy stream. The formats are those of ``read_record``.

    Parameters
    ----------
    path : str, path, array_like, or ObsPy trace or stream
        The source. A file's format is recognised by its content.
    dt : float, optional
        The time step, s. It is required where the source states none, and must agree within 0.1 % where it does.
    unit : str, optional
        The unit of the values, such as ``"g"`` or ``"cm/s2"``. It is required where the source states none, and must
        agree where it does. A velocity or a displacement, such as ``"cm"``, is differentiated, with a warning.
    layout : {"columns", "wrapped"}, optional
        For bare numbers that could be either: each column is a series, or one series runs along the lines.
    sheet : str, optional
        The name of a workbook's sheet. It is required if several visible sheets hold numbers.
    encoding : str, optional
        The code page of a text file. By default UTF-8, UTF-16 and UTF-32 are recognised, and anything else is read as
        Windows-1252.

    Returns
    -------
    dict of Record
        The channels by name, in g, m/s and m.

    Examples
    --------
    >>> from pathlib import Path
    >>> lines = ["Time (s), East (g), Up (g)", "0.00, 0.0, 0.0", "0.02, 0.2, 0.1", "0.04, -0.3, 0.0"]
    >>> _ = Path("station.csv").write_text("\n".join(lines))
    >>> {name: record.pga for name, record in ms.read_records("station.csv").items()}
    {'East': 0.3, 'Up': 0.1}
    """
    source = _open(path, dt, unit, layout, sheet, encoding)
    name, count = Counter(each.name for each in source.channels).most_common(1)[0]
    if count > 1:
        raise InputError(f"{source.where}: {count} channels are called {name!r}. Rename or merge them.")
    return {each.name: source.record(each) for each in source.channels}


@dataclass(frozen=True)
class _Opened:
    where: str
    """For messages."""
    name: str
    channels: list[Channel]
    dt: float | None
    unit: str | None

    def record(self, channel: Channel) -> Record:
        name = self.name if len(self.channels) == 1 else f"{self.name} [{channel.name}]"
        with naming(self.where):
            record, notes = to_record(channel, name, self.dt, self.unit)
        for note in notes:
            warn(f"{name}: {note}")
        return record


def _open(
    path: _Source,
    dt: float | None,
    unit: str | None,
    layout: ValueLayout | None,
    sheet: str | None,
    encoding: str | None,
) -> _Opened:
    dt = None if dt is None else checked_step(dt)
    if unit is not None:
        parse_unit(unit)
    check.one_of("layout", layout, (None, "columns", "wrapped"))
    if not isinstance(path, str | bytes | os.PathLike):
        with naming("The record"):
            channels = in_memory.read(path, dt)
            if not channels:
                raise InputError("the stream has no traces.")
        is_named = len(channels) == 1 and channels[0].name != "1"
        return _Opened("The record", channels[0].name if is_named else "record", channels, dt, unit)
    file = as_path(path)
    with naming(str(file)):
        channels = _channels(read_bytes(file), layout, sheet, encoding)
        if dt is not None and channels[0].dt is None:
            check_against_step(channels[0], dt)
    return _Opened(str(file), file.name, channels, dt, unit)


def _channels(data: bytes, layout: ValueLayout | None, sheet: str | None, encoding: str | None) -> list[Channel]:
    if workbook.is_workbook(data):
        title, rows = workbook.sheet_rows(data, sheet, least=1)
        with naming(f"sheet {title!r}"):
            return peer_and_plain.read(rows, [], layout)
    if sheet is not None:
        raise InputError("this is not a workbook, so leave sheet= out.")
    lines = split_lines(decode(data, encoding)[0])
    for recognises, read in _AGENCIES:
        if recognises(lines):
            return read(lines)
    start = end_of_peer_header(lines)
    return peer_and_plain.read(split_rows(lines[start:], least=1), lines[:start], layout)
