"""Input past a limit is refused by a process that has little memory and little time."""

import gzip
import subprocess
import sys
import zipfile

import duckdb
import numpy as np
import openpyxl
import pytest

from rootwatch import limits
from rootwatch.errors import SourceError
from rootwatch.sources.files import read_file
from rootwatch.sources.files.series import read_block

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's resource limits")

CAPPED_READER = """
import resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
from rootwatch.errors import SourceError
from rootwatch.sources.files import read_file
for path in sys.argv[1:]:
    try:
        read_file(path)
    except SourceError as error:
        print(error)
"""
MEGABYTE = bytes(2**20)


def large_file(path):
    with path.open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)


def zip_bomb(path):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/workbook.xml", "w") as stream,
    ):
        for _ in range(limits.UNPACKED_BYTES // len(MEGABYTE) + 1):
            stream.write(MEGABYTE)


def gzip_bomb(path):
    path.write_bytes(gzip.compress(MEGABYTE) * 4096)


def sparse_workbook(path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "date", 1
    book.save(path)


def long_parquet(path):
    rows = f"select 2019 as year, 1 as x from range({limits.ROWS + 1})"
    duckdb.connect().execute(f"copy ({rows}) to '{path}' (format parquet)")


def days(count):
    return np.arange(count).astype("datetime64[D]").astype(str)


def text(make):
    return lambda path: path.write_text("\n".join(make()))


CASES = {
    "large.csv": (large_file, "bytes"),
    "bomb.xlsx": (zip_bomb, "bytes when unpacked"),
    "bomb.gz": (gzip_bomb, "bytes when unpacked"),
    "sparse.xlsx": (sparse_workbook, "cells"),
    "sparse.csv": (text(lambda: ["," * 100_000, *["2019,1"] * 10_000]), "cells"),
    "tall.csv": (text(lambda: ["2019,1\n" * (limits.ROWS + 1)]), "rows"),
    "tall.parquet": (long_parquet, "rows"),
    "long.csv": (text(lambda: (f"{day},1" for day in days(limits.SERIES_LENGTH + 1))), "periods"),
    "vintages.csv": (
        text(lambda: ["vintage,year,x", *(f"{day},1960,1" for day in days(limits.VINTAGES + 1))]),
        "vintages",
    ),
    "series.csv": (
        text(
            lambda: [
                "series,year,value",
                *(f"s{at // 2},{2019 + at % 2},1" for at in range(2 * limits.SERIES + 2)),
            ]
        ),
        "series",
    ),
}


def test_too_many_series_side_by_side_are_refused_before_each_is_examined(tmp_path, monkeypatch):
    path = tmp_path / "wide.csv"
    path.write_text("year,a,b,c\n2019,1.5,2.5,3.5\n2020,2.5,3.5,4.5\n")
    monkeypatch.setattr(limits, "SERIES", 3)
    assert len(read_file(path).series) == 3
    monkeypatch.setattr(limits, "SERIES", 2)
    monkeypatch.delattr(read_block, "assign_columns")
    with pytest.raises(SourceError, match="too many series: 3,"):
        read_file(path)


def test_each_limit_refuses(tmp_path):
    for name, (write, _) in CASES.items():
        write(tmp_path / name)
    command = [sys.executable, "-c", CAPPED_READER, *CASES]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    for line, (name, (_, what)) in zip(done.stdout.splitlines(), CASES.items(), strict=True):
        assert line.startswith(f"{name}: too many {what}")
        assert "the limit is" in line
