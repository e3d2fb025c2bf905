import io
import time
import zipfile

import numpy as np
import pytest

from ops_msrs._errors import InputError
from ops_msrs.files.records.reading import read_record
from ops_msrs.files.spectra.reading import read_spectrum
from tests.files.samples import workbook

SHEET = "xl/worksheets/sheet1.xml"


def edited_workbook(old, new):
    stream = io.BytesIO()
    source = zipfile.ZipFile(io.BytesIO(workbook(A=[["T", "Sa (g)"], [0, 0.3], [1, 0.4], [2, 0.2]])))
    assert old in source.read(SHEET)
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new) if name == SHEET else source.read(name))
    return stream.getvalue()


@pytest.mark.parametrize(
    ("read", "content", "message"),
    [
        (read_record, lambda: "0\n" * 1_000_001, "limit is 1,000,000 lines"),
        (read_record, lambda: "0 " * 5_000_002, "5,000,000 values"),
        (read_record, lambda: "0 " * 1_000_001, "1,000,001 points are too many"),
        (read_record, lambda: "1" * 1_000_000 + "x", "not a number"),
        (read_spectrum, lambda: ("T," * 1999 + "\n" + "1," * 1999 + "\n") * 20, "cells are text"),
        (read_spectrum, lambda: "1,1\n" * 100_001, "100,000 rows"),
        (read_spectrum, lambda: ("1," * 2001 + "\n") * 2, "2,000 columns"),
        (read_spectrum, lambda: edited_workbook(b"<sheetData>", b" " * 30_000_001), "too large"),
        (read_spectrum, lambda: edited_workbook(b"</row>", b"<c/>" * 130_000 + b"</row>"), "too large"),
        (read_spectrum, lambda: edited_workbook(b'<row r="4"', b'<row r="2000000000"'), "too large"),
        (
            read_spectrum,
            lambda: edited_workbook(b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet'),
            "entities",
        ),
    ],
)
def test_oversized_content_is_refused_quickly(save, read, content, message):
    path = save(content())
    start = time.process_time()
    with pytest.raises(InputError, match=message):
        read(path)
    assert time.process_time() - start < 3


@pytest.mark.parametrize("read", [read_record, read_spectrum])
def test_paths_that_cannot_be_read(tmp_path, read):
    with (tmp_path / "large").open("wb") as stream:
        stream.truncate(50_000_001)
    for name, message in (("large", "limit is 50 MB"), ("absent", "cannot be opened"), ("", "folder")):
        with pytest.raises(InputError, match=message):
            read(tmp_path / name)


def test_an_oversized_array_is_refused():
    with pytest.raises(InputError, match="too many"):
        read_record(np.zeros(1_000_001), dt=0.01, unit="g")


def test_a_sheet_that_understates_its_size_is_read_whole(save):
    assert read_spectrum(save(edited_workbook(b'ref="A1:B4"', b'ref="A1:B3"'))).periods.size == 3
