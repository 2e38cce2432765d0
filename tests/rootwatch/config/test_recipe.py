from datetime import date
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from rootwatch import UntestableError
from rootwatch.config.battery import Battery
from rootwatch.config.recipe import Recipe, SeriesInput
from rootwatch.config.sampling import build_sample
from rootwatch.data.series import Snapshot
from rootwatch.estimates.diagnosis import Diagnoser, Diagnosis
from rootwatch.ingest.stored_series import StoredSeries
from tests.processes import quarterly, walk

Y = quarterly(50 + walk(0, 60))


def as_input(y, **recipe):
    snapshot = Snapshot(None, y.index.to_timestamp().to_numpy().astype("M8[D]"), y.to_numpy())
    return SeriesInput("x", snapshot, "Q", Recipe.parse(recipe))


def prepared(y, **recipe):
    return build_sample([as_input(y, **recipe)])


@pytest.mark.parametrize(
    ("transform", "expected"),
    [
        ("none", Y),
        ("log", np.log(Y)),
        ("log100", 100 * np.log(Y)),
        ("diff", Y.diff()),
        ("diff2", Y.diff().diff()),
        ("dlog", np.log(Y).diff()),
        ("dlog100", 100 * np.log(Y).diff()),
        ("dlog2", np.log(Y).diff().diff()),
        ("pct", 100 * Y.pct_change()),
        ("dgrowth", Y.pct_change().diff()),
    ],
)
def test_transforms_and_windows_as_pandas(transform, expected):
    assert prepared(Y, transform=transform).y == pytest.approx(expected.dropna().to_numpy())
    window = prepared(Y, transform=transform, start="1962Q2", end=1970)
    assert window.y == pytest.approx(expected["1962Q2":"1970Q4"].to_numpy())
    assert str(window.when(0)) == "1962Q2"


def test_a_flaw_matters_only_inside_the_window():
    flawed = Y.drop("1961Q4").mask(lambda y: y.index == "1973Q1", 0.0)
    assert prepared(flawed, transform="dlog", start="1962Q1", end="1972Q4").nobs == 43
    with pytest.raises(UntestableError, match="gap at 1961Q4"):
        prepared(flawed, transform="diff")
    with pytest.raises(UntestableError, match="is 0 at 1973Q1"):
        prepared(flawed, transform="log", start=1962)
    with pytest.raises(UntestableError, match=r"divides by zero .* at 1973Q2"):
        prepared(flawed, transform="pct", start=1962)


def test_a_covariate_matters_only_on_the_periods_that_it_shares():
    covariate = as_input(Y.drop("1961Q4"), transform="diff")
    sample = build_sample([as_input(Y["1965Q1":]), covariate])
    assert sample.x[0] == pytest.approx(Y.diff()["1965Q1":].to_numpy())
    with pytest.raises(UntestableError, match="covariate x has a gap at 1961Q4"):
        build_sample([as_input(Y), covariate])


def monthly_input(y, **recipe):
    snapshot = Snapshot(None, y.index.to_timestamp().to_numpy().astype("M8[D]"), y.to_numpy())
    return SeriesInput("cpi", snapshot, "M", Recipe.parse(recipe))


CPI = pd.Series(100 + walk(1, 240), pd.period_range("2006-01", periods=240, freq="M"))


def test_a_missing_level_costs_two_changes_and_both_are_bridged():
    part = monthly_input(CPI.drop("2025-06"), transform="dlog100")
    sample = build_sample([part], battery=Battery())
    assert [str(sample.when(at)) for at in sample.gaps] == ["2025-06", "2025-07"]
    expected = 100 * np.log(CPI.mask(CPI.index == "2025-06")).diff().interpolate().dropna()
    assert sample.y == pytest.approx(expected.to_numpy())
    with pytest.raises(UntestableError, match="gap at 2025-06"):
        build_sample([part], battery=Battery(gaps="refuse"))


def test_a_missing_month_does_not_cost_its_quarter():
    holed = CPI.mask(CPI.index == "2025-10")
    sample = build_sample([monthly_input(holed.dropna(), frequency="Q")], battery=Battery())
    assert sample.y == pytest.approx(holed.interpolate().to_numpy().reshape(-1, 3).mean(axis=1))
    assert "no value for 2025-10" in sample.notes[0]
    assert [str(sample.when(at)) for at in sample.gaps] == ["2025Q4"]


def test_a_long_gap_is_not_bridged_when_aggregating():
    part = monthly_input(CPI.drop(CPI["2015-02":"2016-05"].index), frequency="Q")
    with pytest.raises(UntestableError, match="gap at 2015Q1 of 6 periods"):
        build_sample([part], battery=Battery())


def test_an_excluded_span_may_lie_ahead_of_an_early_vintage():
    battery = Battery.parse({"exclude": ["2020-03:2021-06", 2030]})
    assert build_sample([monthly_input(CPI[:"2019-12"])], battery=battery).excluded == ()
    assert len(build_sample([monthly_input(CPI)], battery=battery).excluded) == 16


def published(origin, day, **recipe):
    """The months of 2015 to 2022, as a stored series of that origin gives them."""
    periods = np.arange("2015-01", "2023-01", dtype="M8[M]").astype("M8[D]")
    snapshot = Snapshot(date.fromisoformat(day), periods, walk(0)[: periods.size])
    archive = SimpleNamespace(snapshot=lambda _: snapshot)
    stored = StoredSeries("x", "M", "entry", f"{origin}:M:x")
    return build_sample([stored.as_input(archive, Recipe.parse(recipe), snapshot.vintage)])


@pytest.mark.parametrize("origin", ["sdmx", "fred"])
@pytest.mark.parametrize(
    ("day", "recipe", "last", "noted"),
    [
        ("2021-05-20", {}, "2021-04", True),
        ("2021-05-20", {"frequency": "Q"}, "2021Q1", True),
        ("2021-05-20", {"end": 2021}, "2021-12", False),
        ("2022-12-20", {}, "2022-12", False),  # a survey of the running month
    ],
)
def test_an_agencys_forecasts_are_left_out(origin, day, recipe, last, noted):
    sample = published(origin, day, **recipe)
    assert str(sample.when(sample.nobs - 1)) == last
    assert any("2021-05 to 2022-12" in note for note in sample.notes) == noted


def test_a_files_forecasts_are_tested_with_a_caveat():
    sample = published("file", "2021-05-20")
    diagnosis = Diagnosis.of(Diagnoser(test="kpss").estimate(sample))
    assert sample.nobs == 96
    assert any("2021-05 to 2022-12" in caveat.text for caveat in diagnosis.caveats)
    assert published("file", "2021-05-20", end="2021-03").notes == ()
