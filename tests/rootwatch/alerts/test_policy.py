from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from itertools import pairwise
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rootwatch.alerts.policy import AlertState, decide_alerts
from rootwatch.alerts.words import half_life_text
from rootwatch.jobs.series_run import SeriesOutcome
from rootwatch.verdicts.causes import Change
from rootwatch.verdicts.rule import decide

TODAY = date(2100, 1, 1)
# The p-values for stationarity and for a unit root. Lower case is a narrow verdict.
PVALUES = {
    "S": (0.6, 0.001), "U": (0.001, 0.6), "I": (0.6, 0.6), "C": (0.001, 0.001),
    "s": (0.6, 0.035), "i": (0.6, 0.1), "u": (0.035, 0.6), "b": (0.6, 0.049), "5": (0.6, 0.05),
}  # fmt: skip


def day(number):
    return date(2020, 1, 1) + timedelta(days=365 * number)


def outcome(history, key="k", reps=9999, **fields):
    """One letter for each yearly vintage, and a dot for one that was not tested."""
    verdicts = {
        day(at): decide(*(SimpleNamespace(pvalue=p, pvalue_se=0.002) for p in PVALUES[one]), 0.05)
        for at, one in enumerate(history)
        if one != "."
    }
    changes = [
        Change(new, old, a.name, b.name, "revision", b.name, False, False)
        for (old, a), (new, b) in pairwise(verdicts.items())
        if a.name != b.name
    ]
    specification = {
        "alpha": 0.05,
        "deciding": {"stationary": "kpss", "unit_root": "adf"},
        "tests": {"kpss": {"reps": reps}, "adf": {"reps": reps}},
    }
    days = [day(at) for at in range(len(history))]
    return SeriesOutcome(
        "gdp", key, history, days, verdicts, changes, specification=specification, **fields
    )


def corrected(history):
    """Every vintage has other data than before."""
    return replace(outcome(history), fingerprint="corrected")


def grounds(one, on):
    return {"gdp": str(one.fingerprint == "corrected") if on in one.stored_vintages else None}


def raised(*outcomes, rule="lasting"):
    state, alerts = AlertState(), []
    for one in outcomes:
        one = outcome(one) if isinstance(one, str) else one
        found, state = decide_alerts(one, state, TODAY, rule, partial(grounds, one))
        alerts += found
    return alerts


def when(*outcomes, **options):
    return [(alert.vintage - day(0)).days // 365 for alert in raised(*outcomes, **options)]


def test_a_backfill_is_no_news_and_a_later_change_is_news_once():
    assert when("SU") == []
    assert when("SU", "SUC", "SUC") == [2]


@pytest.mark.parametrize(
    ("history", "lasting", "every"),
    [
        ("IsIsIs", [], [1, 2, 3, 4, 5]),
        ("IsSisiS", [2], [1, 3, 4, 5, 6]),
        ("SiI", [2], [1]),
        ("ISISIS", [1], [1, 2, 3, 4, 5]),  # one test swings to and fro
        ("ISIIIIII", [1, 7], [1, 2]),  # until its answer has stood for four years
        ("ISSSSSSI", [1, 7], [1, 7]),  # a swing long ago is forgotten
        ("USU", [1, 2], [1, 2]),  # both tests turn
        ("IbIbb", [], []),
        ("IbbS", [3], [3]),
        ("Issssss", [6], [1]),  # never clear, but it has stood for four years
        ("Ississs", [], [1, 3, 4]),
    ],
)
def test_each_rule(history, lasting, every):
    assert when(history[0], history) == lasting
    assert when(history[0], history, rule="all") == every


def test_with_few_draws_the_smallest_pvalue_is_clear():
    assert when(outcome("I", reps=19), outcome("I5", reps=19)) == [1]
    assert when("I", "I5") == []


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.text("SUICsiub", min_size=2, max_size=10), st.sampled_from(["lasting", "all"]))
def test_alerts_form_a_chain_however_the_vintages_arrive(history, rule):
    at_once = raised(history[0], history, rule=rule)
    singly = raised(*(history[: n + 1] for n in range(len(history))), rule=rule)
    assert at_once == singly
    for earlier, later in pairwise(at_once):
        assert later.details["previous"] == earlier.details["verdict"]


def test_a_late_alert_names_the_vintage_that_made_the_change():
    (alert,) = raised("I", "IIsS")
    assert (alert.vintage, alert.details["changed_on"]) == (day(3), day(2))
    assert alert.details["previous_vintage"] == day(1)
    assert alert.details["pvalues_before"] == {"stationary": 0.6, "unit_root": 0.6}


def test_each_correction_is_news():
    alerts = raised("S", "U", "S", "U")
    assert [alert.details["cause"] for alert in alerts] == ["correction"] * 3
    assert len({alert.alert_id for alert in alerts}) == 3
    assert alerts[0].details["pvalues_before"]["unit_root"] == 0.001


def told(*outcomes, **options):
    return [alert.details.get("verdict", alert.kind) for alert in raised(*outcomes, **options)]


def test_a_verdict_whose_vintage_is_gone_or_corrected_is_taken_back_however_narrowly():
    assert told("i", "iS", "i", "iS") == ["stationary", "inconclusive", "stationary"]
    assert told("i", "iS", outcome("i", key="new")) == ["stationary", "inconclusive"]
    assert told("i", "iS", corrected("ii")) == ["stationary", "inconclusive"]
    assert told("i", "iSi", corrected("iSi")) == ["stationary"]
    assert told("i", "iSiS", "iSi") == ["stationary"]  # as it was before the retracted one


def test_a_correction_can_settle_a_borderline_change():
    assert told("I", "Ib", "IS", rule="all") == ["stationary"]


def test_a_correction_that_cannot_be_tested_is_news_each_time_and_so_is_its_mending():
    sound = outcome("SS", refusals={day(0): None, day(1): None})
    broken = outcome("S.", refusals={day(0): None, day(1): "a gap"})
    assert told(sound, broken, sound, broken) == ["untestable", "testable", "untestable"]
    assert len({alert.alert_id for alert in raised(sound, broken, sound, broken)}) == 3
    assert told(sound, replace(broken, specification_key="new")) == []


@pytest.mark.parametrize("rule", ["lasting", "all"])
def test_a_changed_method_is_no_news_and_hides_none(rule):
    assert when("S", outcome("U", key="new"), rule=rule) == []
    assert when("S", outcome("UU", key="new"), rule=rule) == []
    assert when("S", outcome(".U", key="new"), rule=rule) == []
    assert when("S", outcome("SU", key="new"), rule=rule) == [1]
    assert when("S", outcome("US", key="new"), rule=rule) == [1]


def test_a_change_that_waits_to_be_confirmed_survives_a_changed_method():
    assert when("I", "Is", outcome(".S", key="new")) == []
    assert when("I", "Is", outcome(".sS", key="new")) == [2]


def test_more_draws_alone_never_confirm_a_change():
    again = outcome(".S", key="new")
    assert when("I", "Is", again, again) == []


def test_a_run_with_errors_leaves_its_vintages_open():
    broken = outcome("SS", errors=["MemoryError"])
    assert decide_alerts(broken, AlertState(), TODAY)[1].fingerprint is None
    assert when("S", broken, "SU") == [1]
    first, again = raised("S", outcome("SU", errors=["MemoryError"]), "SU")
    assert first.alert_id == again.alert_id


def test_only_the_first_untestable_vintage_is_news():
    later = outcome("S..", refusals={day(0): None, day(1): "a gap", day(2): "a gap"})
    assert [(a.kind, a.vintage) for a in raised("S", later)] == [("untestable", day(1))]


def episode(start, end, ongoing=False, significant=True):
    return {"start": start, "end": end, "ongoing": ongoing, "significant": significant}


GOING = episode("2003Q1", "2005Q4", ongoing=True)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ([], [GOING], ["began in 2003Q1 and is still going on"]),
        ([], [GOING | {"significant": False}], []),
        ([GOING], [episode("2002Q4", "2006Q1", ongoing=True)], []),
        ([GOING], [episode("2003Q2", "2005Q4")], ["from 2003Q2 ended in 2005Q4"]),
        ([GOING], [], ["no longer finds the explosive episode from 2003Q1"]),
        ([episode("1980Q1", "1983Q1")], [episode("1990Q1", "1993Q1")], []),
        ([], [episode("2006Q2", "2008Q1")], ["began in 2006Q2 and ended in 2008Q1"]),
        (
            [GOING],
            [episode("2003Q1", "2006Q1"), episode("2008Q1", "2010Q1", ongoing=True)],
            ["ended in 2006Q1", "began in 2008Q1"],
        ),
    ],
)
def test_an_explosive_episode_that_starts_or_ends(old, new, said):
    found = {"explosive_episodes": {day(0): old, day(1): new}}
    later = outcome("..", samples={day(0): ("1960Q1", "2005Q4")}, **found)
    assert raised(later) == []
    alerts = raised(".", later, later)
    assert len(alerts) == len(said)
    assert all(words in alert.message for words, alert in zip(said, alerts, strict=True))


@pytest.mark.parametrize(
    ("years", "text"),
    [
        ((2.14, 0.251, float("inf")), "2.1 years (0.25 to infinite)"),
        ((float("inf"), 12.4, float("inf")), "infinite (12 to infinite)"),
        ((None, None, None), ""),
    ],
)
def test_a_half_life_in_words(years, text):
    names = ("half_life_years", "half_life_low", "half_life_high")
    assert half_life_text(dict(zip(names, years, strict=True))) == text
