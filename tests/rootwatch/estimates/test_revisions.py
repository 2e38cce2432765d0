import json

import numpy as np
import pandas as pd
import pytest

import rootwatch as rw
from tests.processes import autoregression, noise


def archive(early, final, lag=4):
    """A vintage each quarter. A period has its early value for `lag` releases."""
    days = pd.date_range("2000-01-01", periods=len(early) + 10, freq="QS")
    period, vintage = np.triu_indices(len(days), 1)
    period, vintage = period[period < len(early)], vintage[period < len(early)]
    values = np.where(vintage - period <= lag, early[period], final[period])
    columns = {"period": days[period], "vintage": days[vintage], "value": values}
    return pd.DataFrame(columns).assign(series="y", frequency="Q")


def test_growth_is_taken_within_each_vintage():
    level = 100 * np.exp((1 + noise(0, 40)).cumsum() / 100)
    frame = archive(level, level)
    frame.loc[frame["vintage"] >= "2005", "value"] *= 1.3
    found = rw.revisions(frame, transform="dlog100")
    np.testing.assert_allclose(found.table["early"], 100 * np.diff(np.log(level)))
    assert (found.mean_abs, found.news_pvalue) == (0, 1)
    assert str(found).endswith("No value was revised.")


def test_which_releases_are_compared():
    early = noise(0, 40)
    frame = archive(early, early + 1 + noise(1, 40) / 9)
    assert str(rw.revisions(frame).table.index[0]) == "2000Q2"  # the first vintage has 2000Q1
    assert rw.revisions(frame, after_years=0.5).mean == rw.revisions(frame, release=5).mean == 0
    assert rw.revisions(frame, final_release=4).mean == 0
    found = rw.revisions(frame, final_release=5)
    np.testing.assert_allclose(found.table["revision"], 1 + noise(1, 40)[1:] / 9)
    assert found.bias_pvalue < 0.01
    young = frame[frame["vintage"] <= "2010-01-01"]
    assert [rw.revisions(young, after_years=y).nobs for y in (2, None)] == [31, 38]
    assert rw.revisions(frame, exclude=["2005Q1:2005Q4"]).nobs == 35
    assert rw.revisions(frame).efficient_release == 5
    assert json.loads(json.dumps(found.to_dict()))["table"][0]["period"] == "2000Q2"


def test_news_is_told_from_noise():
    base, extra = noise(0, 120), noise(1, 120)
    news, noisy = (
        rw.revisions(archive(base, base + extra)),
        rw.revisions(archive(base + extra, base)),
    )
    assert news.noise_pvalue < 0.01 and noisy.news_pvalue < 0.01
    assert news.news_pvalue == noisy.noise_pvalue > 0.05


def test_euro_area_growth(shared):
    frame = rw.read(shared / "data/sdmx/eurostat_ei_na_q_vtg.csv.gz")
    found = rw.revisions(frame, transform="dlog100", after_years=None, exclude=["2024Q1:"])
    assert [str(when) for when in found.table.index[[0, -1]]] == ["2014Q3", "2023Q4"]
    assert (found.mean, found.mean_abs) == pytest.approx((0.17, 0.31), abs=0.005)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda f: f[f["vintage"] == f["vintage"].max()], "too few vintages"),
        (lambda f: f[f["vintage"] >= "2009"], "too few vintages"),
        (lambda f: pd.concat([f, f.assign(series="z")]), "holds 2 series"),
        (lambda f: pd.concat([f, f]), "two values"),
        (lambda f: f["value"], "as rw.read gives it"),
    ],
)
def test_what_has_no_revisions_is_refused(change, message):
    with pytest.raises(rw.UntestableError, match=message):
        rw.revisions(change(archive(noise(0, 40), noise(1, 40))))


@pytest.mark.study
@pytest.mark.parametrize("kind", ["AR(0.5)", "2020", "both, left in"])
def test_size_on_forty_periods(kind):
    rejected = []
    for seed in range(1000):
        base = 0.5 + autoregression(seed, [0.3], 41)
        revision = autoregression(seed + 5000, [0.0 if kind == "2020" else 0.5], 41) / 4
        if kind != "AR(0.5)":
            base[30:32] += [-12, 11]
            revision[30:32] *= 8
        options = {"reps": 199, "seed": seed, "exclude": "none" if "left" in kind else "auto"}
        news = rw.revisions(archive(base, base + revision), **options)
        noisy = rw.revisions(archive(base - revision, base), **options)
        rejected.append(np.array([news.bias_pvalue, news.news_pvalue, noisy.noise_pvalue]) <= 0.05)
    print(kind, np.mean(rejected, axis=0))
    assert np.mean(rejected, axis=0).max() <= 0.08


def test_a_small_archive_with_a_huge_triangle_is_refused():
    days = pd.date_range("2000", periods=6001)
    frame = pd.DataFrame({"period": days, "vintage": days, "value": 1.0, "frequency": "D"})
    with pytest.raises(rw.UntestableError, match="6,000 periods in 6,000 vintages"):
        rw.revisions(frame)
