import json
import re

import pytest

from cli.inspect import inspect
from cli.main import main
from rootwatch.errors import SourceError
from rootwatch.sources.files import ReadOptions


def test_it_shows_what_was_understood(read_text, capsys):
    text = "[bold]A \x1b[2Jtitle\ndate,[red]X_20200130,[red]X_20200430\n2019Q4,1.5,1.6\n2020Q1,,2.5"
    inspect(read_text(text).path)
    shown = " ".join(capsys.readouterr().out.split())
    assert "[red]X Q 2019Q4 = 1.6 2020Q1 = 2.5 2 2, 2020-01-30 to 2020-04-30" in shown
    assert "row 1: before the data: [bold]A [2Jtitle" in shown


def test_long_lists_are_capped_unless_asked(read_text, capsys):
    path = read_text("\n".join(["series,2019,2020", *(f"s{at},1,2" for at in range(30))])).path
    inspect(path)
    shown = capsys.readouterr().out
    assert "s29" not in shown
    assert "and 10 more (--full" in shown
    inspect(path, full=True)
    assert "s29" in capsys.readouterr().out


def test_help_lists_every_reading_option(capsys):
    main(["inspect", "--help"])
    listed = re.findall(r"(?m)^--([a-z-]+) ", capsys.readouterr().out)
    assert {name.replace("-", "_") for name in listed} == set(ReadOptions.model_fields)


def test_json_and_options(tmp_path, capsys):
    path = tmp_path / "data.csv"
    path.write_text("date,x\n01/02/2020,1\n02/02/2020,2\n")
    with pytest.raises(SourceError, match="date_order"):
        inspect(path)
    inspect(path, json=True, **{"date-order": "dmy"})
    (series,) = json.loads(capsys.readouterr().out)["series"]
    assert (series["first"], series["last"], series["vintages"]) == ("2020-02-01", "2020-02-02", 0)
