"""The checks on real archives, which must pass, and on real mistakes, which must not."""

from dataclasses import replace
from datetime import date
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import spearmanr

from rootwatch.config.series import SeriesConfig
from rootwatch.data.series import History, Snapshot
from rootwatch.data.spans import Archive
from rootwatch.ingest import holds
from rootwatch.ingest.arrival import arrivals
from rootwatch.ingest.new_vintages import FetchedHistory, SourceBatch
from rootwatch.sources.files import read_file

UK = Path(__file__).parents[3] / "cli/templates/demo/uk_vintages.parquet"
histories = cache(lambda path: read_file(path).series)


def replay(path):
    """How many vintages are let in, and the reasons for the others."""
    entry = SeriesConfig(file="any", match="*")
    fetched = [FetchedHistory(h.name, h, date.today(), "file_time") for h in histories(path)]
    admitted, reasons = 0, []
    for arrival in arrivals(SourceBatch(fetched), entry, {}, {}, {}):
        arrival.screen(Archive())
        admitted += len(arrival.admitted)
        reasons += [f"{held.day}: {held.reason}" for held in arrival.held]
    return admitted, reasons


def test_no_uk_vintage_is_held():
    assert replay(UK) == (347, [])


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("vintages/routputMvQd.xlsx", 712),
        ("vintages/RCONQvQd.xlsx", 234),
        ("vintages/rucQvMd.xlsx", 234),
        ("sdmx/eurostat_ei_na_q_vtg.csv.gz", 156),
    ],
)
def test_no_vintage_of_a_real_archive_is_held(shared, name, count):
    assert replay(shared / "data" / name) == (count, [])


def test_gdp_never_passes_for_consumption(shared):
    (gdp,), (consumption,) = (
        histories(shared / "data/vintages" / name) for name in ("routputMvQd.xlsx", "RCONQvQd.xlsx")
    )
    by_day = {snapshot.vintage: snapshot for snapshot in gdp.snapshots}
    reasons = [holds.suspicion(by_day[each.vintage], each, "Q") for each in consumption.snapshots]
    assert [reason for reason in reasons if "hardly resembles" not in str(reason)] == []


def test_a_copy_cut_inside_its_last_number_is_held(shared):
    snapshots = list(histories(shared / "data/vintages/routputMvQd.xlsx")[0].snapshots)
    for before, whole in zip(snapshots[::7], snapshots[1::7], strict=False):
        cut = replace(whole, values=np.append(whole.values[:-1], whole.values[-1] // 10))
        assert "cut short" in holds.suspicion(cut, before, "Q")


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.integers(2, 200), st.floats(1e-3, 1e3), st.floats(0, 0.9))
def test_a_new_unit_or_a_later_start_is_never_suspect(seed, size, factor, dropped):
    values = 100 * np.exp(np.random.default_rng(seed).normal(0.005, 0.02, size).cumsum())
    periods = (np.datetime64("1990-01") + np.arange(size).astype("m8[M]")).astype("M8[D]")
    start = int(dropped * size)
    new = Snapshot(None, periods[start:], factor * values[start:])
    assert holds.suspicion(new, Snapshot(date(2020, 1, 1), periods, values), "M") is None


def test_the_rank_correlation_is_spearmans():
    a, b = np.random.default_rng(0).normal(size=(2, 50)).round(1)
    assert holds._rank_correlation(a, a + b) == pytest.approx(spearmanr(a, a + b).statistic)


def releases(kinds):
    """Monthly releases: "a" of one index, "b" of it rebased and much revised, "x" of another."""
    shocks = np.random.default_rng(0).normal(0, 0.02, (3, 200))
    paths = {"a": shocks[0], "b": 0.8 * shocks[0] + 0.6 * shocks[1], "x": shocks[2]}
    periods = np.arange("2000-01", "2020-01", dtype="M8[M]").astype("M8[D]")
    levels = {kind: (100 if kind == "a" else 70) * np.exp(s.cumsum()) for kind, s in paths.items()}
    return [
        Snapshot(date(2020, 1 + n, 10), periods[: 180 + n], levels[kind][: 180 + n])
        for n, kind in enumerate(kinds)
    ]


def held_of(source, *deliveries):
    entry = SeriesConfig(id="ip", **source)
    fetched = [
        FetchedHistory("ip", History("ip", "M", each), date.today(), "fetch", origin=str(n))
        for n, each in enumerate(deliveries)
    ]
    (arrival,) = arrivals(SourceBatch(fetched), entry, {}, {}, {})
    arrival.screen(Archive())
    return [held.day.month - 1 for held in arrival.held]


@pytest.mark.parametrize(
    ("kinds", "from_an_agency", "from_a_file"),
    [
        ("aab", [], [2]),
        ("aabbb", [], []),
        ("aax", [2], [2]),
        ("aaxa", [2], [2]),
        ("aaxxx", [], []),
    ],
)
def test_a_new_base_or_a_level_that_is_confirmed_gets_in(kinds, from_an_agency, from_a_file):
    assert held_of({"sdmx": "ESTAT/ip/M..SK"}, releases(kinds)) == from_an_agency
    assert held_of({"file": "archive.tsv"}, releases(kinds)) == from_a_file


def test_the_archive_of_another_series_does_not_confirm_itself():
    all_five = releases("aabbb")
    assert held_of({"file": "folder"}, all_five[:2], all_five[2:]) == [2, 3, 4]
