from inspect import cleandoc

import openpyxl
import pytest

from rootwatch.sources.files import ReadOptions, read_file


@pytest.fixture
def read_text(tmp_path):
    """Read an indented string, in which → stands for a tab, as the file data.csv."""

    def read(text, **options):
        path = tmp_path / "data.csv"
        path.write_text(cleandoc(text).replace("→", "\t") + "\n", encoding="utf-8")
        return read_file(path, ReadOptions(**options))

    return read


@pytest.fixture
def read_sheets(tmp_path):
    """Read {sheet name: rows} as a workbook. A name that begins with _ is hidden."""

    def read(sheets, **options):
        book = openpyxl.Workbook(write_only=True)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            sheet.sheet_state = "hidden" if name.startswith("_") else "visible"
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "data.xlsx")
        return read_file(tmp_path / "data.xlsx", ReadOptions(**options))

    return read
