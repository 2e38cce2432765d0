"""Numbers with no dates."""

import numpy as np
import pytest

import rootwatch as rw
from rootwatch.errors import SourceError, UntestableError
from rootwatch.verdicts.one_off import one_off
from tests.rootwatch.sources.files.reading import newest, quarters

PLAIN = {
    "a heading": ("Real GDP\n1.5\n2.5\n4", {"Real GDP": [1.5, 2.5, 4]}),
    "no heading": ("1.5\n2.5\n4", {"value": [1.5, 2.5, 4]}),
    "a title and a unit": ("Accounts\n\ngdp\nEUR bn\n1.5\n2.5\nSource: us", {"gdp": [1.5, 2.5]}),
    "a hole": ("x\nNA\n1.5\n\n4", {"x": [np.nan, 1.5, np.nan, 4]}),
    "double spacing": ("y\n\n1\n\n5\n\n2\n\n4", {"y": [1, 5, 2, 4]}),
    "row numbers": ("t,a,b\n1,0.5,7\n2,0.7,9", {"a": [0.5, 0.7], "b": [7, 9]}),
    "pandas' default": (",0\n0,1.5\n1,2.5\n2,4.5", {"0": [1.5, 2.5, 4.5]}),
    "one row": ("3,1,4,1,5,9,2,6", {"value": [3, 1, 4, 1, 5, 9, 2, 6]}),
}


@pytest.mark.parametrize(("text", "expected"), PLAIN.values(), ids=PLAIN)
def test_plain_columns(read_text, text, expected):
    np.testing.assert_equal(read_text(text).undated, expected)


@pytest.mark.parametrize("text", ["date,x\n21915,1\n21917,2\n21918,3", "who,x\na,1\nb,2\na,3"])
def test_numbers_beside_unknown_dates_or_keys_are_not_plain(read_text, text):
    with pytest.raises(SourceError, match="no series found"):
        read_text(text)


def test_the_first_period_dates_them(read_text):
    with pytest.raises(SourceError, match=r"no dates.*`first_period`"):
        read_text("x\n1\n\n3\n7").select()
    assert newest(read_text("x\n1\n\n3\n7", first_period="2019Q2")) == {
        "x": quarters(None, 1, None, 3, 7)
    }
    weekly = read_text("x\n1\n5", first_period="2020-01-03", frequency="W")
    assert newest(weekly) == {"x": {"2020-01-03": 1, "2020-01-10": 5}}


def test_they_are_tested_as_the_array_is(tmp_path):
    y = 100 + np.random.default_rng(0).normal(size=60).cumsum()
    np.savetxt(path := tmp_path / "y.txt", y)
    np.testing.assert_array_equal(rw.read(path)["value"], y)
    given = {"id": "y", "file": str(path), "tests": ["kpss"], "reps": 0, "transform": "dlog"}
    found = one_off(given, None, [], 1)
    np.testing.assert_array_equal(found.sample.y, np.diff(np.log(y)))
    assert found.sample.periods is None
    assert list(found.results) == ["kpss"]
    with pytest.raises(UntestableError, match="`first_period`"):
        one_off(given | {"start": "1990"}, None, [], 1)
