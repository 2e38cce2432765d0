"""A sentence agrees with itself, and names what is really in the series."""

import re
from itertools import product

import numpy as np
import pandas as pd
import pytest

import rootwatch as rw
from rootwatch.bootstrap.caveats import Caveat
from rootwatch.bootstrap.engine import treated_sample
from rootwatch.estimates.diagnosis import Diagnoser, Diagnosis
from rootwatch.estimates.persistence import Band, Remaining
from rootwatch.models.largest_root import Root
from rootwatch.sample import Sample
from rootwatch.verdicts.rule import NAMES, Verdict
from tests.processes import autoregression, noise, quarterly, walk


def contradicts(sentence):
    return bool(re.search("die out", sentence) and re.search("permanent|for good|stays", sentence))


def verdict(name, band=None, probability=0.5, caveats=()):
    remaining = band and Remaining({5.0: Band(*band)}, probability, True, 0.9, "ct")
    return Verdict(name, False, {}, Diagnosis(Root(0.9, 0.8, 1), 4, caveats), remaining)


def test_no_combination_contradicts_itself():
    bands = [None, (0, 0, 0), (0.11, 0.03, 0.31), (0.6, 0.1, 1.4), (1.5, 0.6, 1.9), (-0.2, -0.5, 0)]
    kinds = [(), (Caveat("trend", "It trends."),)]
    for name, band, chance, caveats in product(NAMES.values(), bands, (0.05, 0.95), kinds):
        sentence = verdict(name, band, chance, caveats).sentence
        assert not contradicts(sentence), sentence
        opposed = (
            band and not caveats and (name, chance) in (("stationary", 0.95), ("unit_root", 0.05))
        )
        assert ("disagree" in sentence) == bool(opposed), sentence


@pytest.mark.parametrize(
    ("band", "words"),
    [
        ((0.11, 0.03, 0.31), "11% of it is left (3% to 31%). Shocks die out."),
        ((-0.001, -0.004, 0.002), "0% of it is left (0% to 0%). Shocks die out."),
        ((-0.2, -0.5, 0.1), "it has reversed to -20% of its first size (-50% to 10%). Shocks"),
        ((1.2, 0.3, 2.0), "stands at 120% of its first size (30% to 200%). Shocks die out, though"),
    ],
)
def test_the_words_of_a_share(band, words):
    assert words in verdict("stationary", band, 0.02).sentence


def monthly(y):
    return pd.Series(y, pd.period_range("2000-01", periods=len(y), freq="M"))


def stepped(y, row, size):
    return y + size * (np.arange(y.size) >= row)


def surge(seed, rise):
    return monthly(2 + autoregression(seed, [0.6], 300) + np.pad(rise(2, 150, 24) - 2, (150, 126)))


def pandemic(seed):
    excess = np.concatenate([np.zeros(243), [10, 8.5, 7], np.linspace(5.5, 0, 24), np.zeros(5)])
    return monthly((5 + 0.12 * autoregression(seed, [1.1, -0.12], 275) + excess).round(1))


def interpolated(seed, spacing=4, offset=0.0):
    return np.interp(
        np.arange(40 * spacing) / spacing + offset, np.arange(41), autoregression(seed, [0.3], 41)
    )


def off_the_floor(seed, wobble):
    hikes = np.random.default_rng(seed).choice([0, 0.25, 0.5], 24).cumsum()
    return monthly(0.25 + np.append(np.zeros(140), 0.25 + hikes) + wobble * noise(seed, 164))


def said(y, trend="c"):
    sample = treated_sample(y, None, {"exclude": "auto", "gaps": "bridge"})
    found = Diagnosis.of(Diagnoser(test="uc_lr", trend=trend).estimate(sample))
    return " ".join([*found.remarks, *(caveat.text for caveat in found.caveats)])


KINDS = {
    "a steady surge": (
        lambda s: surge(s, np.linspace),
        r"^The sample leaves out 2012-0[7-9] to 2014-0[67]\.$",
    ),
    "a peg that breaks": (
        lambda s: monthly(stepped(0.05 * noise(s, 240), 120, 26)),
        "^The series jumps in 2010-01",
    ),
    "a peg that broke lately": (
        lambda s: monthly(stepped(0.05 * noise(s, 240), 228, 26)),
        "^The series jumps in 2019-01",
    ),
    "a peg that just broke": (
        lambda s: monthly(stepped(0.05 * noise(s, 240), 237, 26)),
        "a jump in 2019-10 .* ends at 2019-09",
    ),
    "a large shift": (
        lambda s: quarterly(stepped(autoregression(s, [0.5], 200), 100, 3)),
        "^The mean .* near 198[45]",
    ),
    "a small shift": (
        lambda s: quarterly(stepped(noise(s, 200), 100, 0.8)),
        "^The mean of the series shifts",
    ),
    "an episode that ended": (pandemic, r"^The sample leaves out 2020-04 to 202[12]-\d\d\.$"),
    "years as quarters": (lambda s: quarterly(interpolated(s).round(3)), "interpolated.* every 4 "),
    "mid-years as months": (
        lambda s: monthly(np.log(9 + interpolated(s, 12, 1 / 24))),
        "interpolated.* every 12 ",
    ),
    "repeated values": (lambda s: monthly(np.repeat(walk(s, 60), 3)), "interpolated.* every 3 "),
    "a floor": (lambda s: off_the_floor(s, 0), "^The series is flat from 2000-01 to 2011-08"),
    "a noisy floor": (lambda s: off_the_floor(s, 0.02), "^The series is flat from 2000-0"),
    "a walk": (lambda s: quarterly(walk(s, 200)), "^$"),
    "a slow cycle": (lambda s: quarterly(autoregression(s, [0.9], 200)), "^$"),
    "a fixed season": (
        lambda s: quarterly(noise(s, 200) / 9 + np.tile([5, 0, 0, 0], 50)),
        "^The series looks seasonal(?!.*The series)",
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_what_is_in_a_series_is_named(kind):
    make, words = KINDS[kind]
    found = [said(make(seed)) for seed in range(10)]
    assert sum(bool(re.search(words, text)) for text in found) >= 8, found


def test_a_new_sales_tax_is_a_jump_and_no_episode():
    for seed in range(10):
        prices = stepped((0.2 + 0.2 * autoregression(seed, [0.6], 240)).cumsum(), 150, 3)
        assert said(monthly(prices), "ct").startswith("The series jumps in 2012-07")


def test_a_rate_that_hardly_left_its_floor_is_refused_for_that():
    rate = quarterly(np.append(np.linspace(5, 0.75, 9) + noise(0, 9) / 5, np.full(71, 0.25)))
    with pytest.raises(rw.UntestableError, match="is flat from 1962Q2 to 1979Q4"):
        rw.verdict(rate)


def test_a_kink_that_is_allowed_for_is_dated_once():
    y = quarterly(np.where(np.arange(200) < 80, 0.9, 0.3).cumsum() + autoregression(0, [0.5], 200))
    found = rw.verdict(y, trend="ct", breaks="auto", tests=["kpss", "walk_lr"], reps=19)
    (year,) = re.findall(r"trend growth near (\d+)", found.sentence)
    assert abs(int(year) - 1980) <= 2


def test_models_that_fit_alike_and_disagree_are_told_of():
    growing = (autoregression(seed, [0.35], 100).cumsum() for seed in range(40))
    results = [rw.uc_lr(y, trend="ct", reps=99) for y in growing]
    told = [(r, text) for r in results for text in r.warnings if "disagree" in text]
    assert 0 < len(told) < 20
    for result, text in told:
        assert abs(float(text.split()[-1].rstrip(".")) - result.pvalue) > 0.24


@pytest.mark.study
@pytest.mark.filterwarnings("ignore")
def test_no_real_series_gets_a_sentence_that_contradicts_itself(shared):
    count = 0
    for path in sorted((shared / "data").rglob("*.*")):
        try:
            frame = rw.read(path)
        except rw.SourceError:
            continue
        for name, rows in frame.groupby("series"):
            newest = (
                rows[rows["vintage"] == rows["vintage"].max()]
                if rows["vintage"].notna().any()
                else rows
            )
            try:
                found = rw.verdict(
                    newest.set_index("period")["value"], tests=["uc_lr", "walk_lr"], reps=99
                )
            except rw.UntestableError:
                continue
            print(path.name, name, found.verdict, found.sentence, sep=" | ")
            assert not contradicts(found.sentence), (path.name, name)
            count += 1
    assert count > 300


def test_a_note_that_is_also_a_caveat_is_said_once():
    sample = Sample(noise(0), notes=("Cut.", "Forecasts."), forecasts=("Forecasts.",))
    found = Diagnosis.of(Diagnoser(test="kpss").estimate(sample))
    assert (found.remarks, [caveat.text for caveat in found.caveats]) == (("Cut.",), ["Forecasts."])
