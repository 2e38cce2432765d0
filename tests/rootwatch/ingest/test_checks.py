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
from rootwatch.data.series import Snapshot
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
    periods = (np.datetime64("1990-01") + np.arange(size)).astype("M8[D]")
    start = int(dropped * size)
    new = Snapshot(None, periods[start:], factor * values[start:])
    assert holds.suspicion(new, Snapshot(date(2020, 1, 1), periods, values), "M") is None


def test_the_rank_correlation_is_spearmans():
    a, b = np.random.default_rng(0).normal(size=(2, 50)).round(1)
    assert holds._rank_correlation(a, a + b) == pytest.approx(spearmanr(a, a + b).statistic)
