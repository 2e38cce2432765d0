"""Which of a series' results are news."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import dropwhile, pairwise, takewhile
from typing import Any

from rootwatch.alerts.messages import Alert, new_alert
from rootwatch.config.operations import ChangeRule
from rootwatch.jobs.series_run import SeriesOutcome
from rootwatch.verdicts.rule import Verdict

History = Sequence[tuple[date, Verdict]]  # oldest first
# The digest of each input of a series on a date, by a hash of how that input is made.
Grounds = Mapping[str, str | None]

_REJECTED = {
    "stationary": {"unit_root"},
    "unit_root": {"stationary"},
    "inconclusive": set(),
    "conflict": {"stationary", "unit_root"},
}


@dataclass(frozen=True)
class EveryChange:
    """Any change that Monte Carlo noise cannot explain."""

    def overturns(self, announced: str, history: History) -> bool:
        verdict = history[-1][1]
        return verdict.name != announced and not verdict.borderline


@dataclass(frozen=True)
class LastingChange:
    """A p-value must get well past alpha, or the new verdict must have stood for long."""

    alpha: float
    smallest_pvalue: float = 0.0  # that the draws can give
    enter: float = 0.4  # times alpha
    leave: float = 6.0
    patience_days: int = 1461
    memory_days: int = 1826

    def overturns(self, announced: str, history: History) -> bool:
        """Whether the last verdict of `history` should replace the announced one."""
        day, verdict = history[-1]
        if verdict.name == announced:
            return False
        *_, (since, _) = takewhile(lambda one: one[1].name == verdict.name, reversed(history))
        if self._is_clear(announced, verdict) and not self._swings_back(announced, history, since):
            return True
        return not verdict.borderline and (day - since).days >= self.patience_days

    def _swings_back(self, announced: str, history: History, since: date) -> bool:
        """A test that has lately swung both ways may well do so again. Two at once seldom do."""
        name = history[-1][1].name
        earlier = dropwhile(lambda one: one[1].name != announced, reversed(history))
        return len(_REJECTED[announced] ^ _REJECTED[name]) == 1 and any(
            verdict.name == name and self._is_clear(announced, verdict)
            for day, verdict in earlier
            if (since - day).days < self.memory_days
        )

    def _is_clear(self, announced: str, verdict: Verdict) -> bool:
        was, now = _REJECTED[announced], _REJECTED[verdict.name]
        low = max(self.enter * self.alpha, self.smallest_pvalue)
        high = min(self.leave * self.alpha, (1 + self.alpha) / 2)
        return any(verdict.pvalues[null] <= low for null in now - was) or any(
            verdict.pvalues[null] > high for null in was - now
        )


Rule = EveryChange | LastingChange


@dataclass(frozen=True)
class AlertState:
    """Where the last run left a series."""

    specification_key: str | None = None
    fingerprint: str | None = None  # None while something is left to do
    seen_through: date | None = None  # only later vintages are news
    announced: str | None = None  # the verdict that alerts have left their readers with
    n_announced: int = 0  # in an alert's id, so that a change back and forth is news each time
    last_verdict: str | None = None  # as of seen_through, whether announced or not
    last_pvalues: Mapping[str, float] = field(default_factory=dict)
    announced_on: date | None = None  # the vintage that the announced verdict rests on
    grounds: Grounds = field(default_factory=dict)  # on that date
    refused: bool | None = None  # whether no test could run, as of seen_through
    n_refusals: int = 0  # changes of that, counted as in n_announced


def decide_alerts(
    outcome: SeriesOutcome,
    before: AlertState,
    horizon: date,
    changes: ChangeRule = "lasting",
    grounds_on: Callable[[date | None], Grounds] = lambda _: {},
) -> tuple[list[Alert], AlertState]:
    """The alerts that a run raises for a series, and the state that it leaves."""
    # A vintage misdated into the future must not make every real one look old.
    days = outcome.stored_vintages
    seen = max((day for day in days if day <= horizon), default=max(days))
    if outcome.errors:  # left open: the next run tries again, and may find more to tell
        seen = before.seen_through or seen
    history, grounds = sorted(outcome.verdicts.items()), grounds_on(before.announced_on)
    same_method = before.specification_key == outcome.specification_key and (
        not before.grounds or before.grounds.keys() == grounds.keys()
    )
    past = [(day, verdict) for day, verdict in history if day <= seen]
    announced, since = (past[-1][1].name, past[-1][0]) if past else (None, None)
    raised: list[Alert] = []
    turns: list[Alert] = []
    if before.seen_through:  # a first backfill is history, not news
        void = _is_void(outcome, before, grounds) and (same_method or before.n_announced > 0)
        steps = _follow(outcome, history, before, _rule(changes, outcome), same_method, void)
        for day, standing, alert in steps:
            raised += [alert] if alert else []
            if day <= seen:
                announced, since = standing
        turns += _for_refusals(outcome, before, same_method)
    refusals = [why is not None for day, why in outcome.refusals.items() if day <= seen]
    state = AlertState(
        outcome.specification_key,
        None if outcome.errors else outcome.fingerprint,
        seen,
        n_announced=before.n_announced + _count_through(raised, seen),
        refused=refusals[-1] if refusals else None,
        n_refusals=before.n_refusals + _count_through(turns, seen),
    )
    if past:
        since = next((d for d, v in past if since and d >= since and v.name == announced), since)
        state = replace(state, last_verdict=past[-1][1].name, last_pvalues=past[-1][1].pvalues)
    if past or not same_method or not before.announced:
        state = replace(state, announced=announced, announced_on=since, grounds=grounds_on(since))
    else:  # with no verdict to put in its place, the announced one is still to be corrected
        kept = ("announced", "announced_on", "grounds", "last_verdict", "last_pvalues")
        state = replace(state, **{name: getattr(before, name) for name in kept})
    episodes = _for_episodes(outcome, before.seen_through) if before.seen_through else ()
    return [*raised, *turns, *episodes], state


def _count_through(alerts: Sequence[Alert], seen: date) -> int:
    return sum(bool(alert.vintage and alert.vintage <= seen) for alert in alerts)


def _is_void(outcome: SeriesOutcome, before: AlertState, grounds: Grounds) -> bool:
    """Whether the announced verdict's data are gone or corrected, and no later vintage has it."""
    if not (before.announced_on and before.seen_through):
        return False
    if before.grounds:
        changed = any(grounds.get(key, was) != was for key, was in before.grounds.items())
    else:  # earlier releases recorded none
        changed = before.announced_on not in outcome.stored_vintages
    return changed and not any(
        before.announced_on <= day <= before.seen_through and verdict.name == before.announced
        for day, verdict in outcome.verdicts.items()
    )


def _rule(changes: ChangeRule, outcome: SeriesOutcome) -> Rule:
    if changes == "all":
        return EveryChange()
    specification = outcome.specification
    draws = [specification["tests"][test]["reps"] for test in specification["deciding"].values()]
    smallest = max((1 / (reps + 1) for reps in draws if reps), default=0.0)
    return LastingChange(specification["alpha"], smallest)


def _follow(
    outcome: SeriesOutcome,
    history: History,
    before: AlertState,
    rule: Rule,
    same_method: bool,
    void: bool,
) -> Iterator[tuple[date, tuple[str, date], Alert | None]]:
    """From the last vintage seen on: each vintage, what stands then and since when, its alert."""
    assert before.seen_through
    n_old = sum(day <= before.seen_through for day, _ in history)
    standing, since, count = before.announced, before.announced_on, before.n_announced
    for at in range(max(n_old - 1, 0), len(history)):
        day, verdict = history[at]
        is_old, alert = at < n_old, None
        moved = verdict.name != (before.last_verdict or before.announced)
        corrected = same_method and before.last_pvalues not in ({}, verdict.pvalues)
        if void:  # it is no claim that new evidence has to overturn
            due, since, void = verdict.name != standing, day, False
        elif standing is None or (not same_method and (moved if is_old else at == 0)):
            due, standing, since = False, verdict.name, day  # a new method's answer is no news
        else:
            due = (moved or corrected or not is_old) and rule.overturns(standing, history[: at + 1])
        assert standing
        if due:
            if is_old:
                facts = {"cause": "correction", "pvalues_before": before.last_pvalues}
            else:
                facts = _origin(outcome, history[: at + 1], standing)
            alert = _for_change(outcome, day, standing, count, facts)
            standing, since, count = verdict.name, day, count + 1
        since = since or day
        yield day, (standing, since), alert


def _origin(outcome: SeriesOutcome, history: History, announced: str) -> dict[str, Any]:
    """When and why the verdict became the last of `history`, and what went before."""
    facts: dict[str, Any] = {}
    for change in outcome.changes:
        if change.vintage <= history[-1][0]:
            facts |= {"cause": change.cause, "changed_on": change.vintage}
    for day, verdict in history:
        if verdict.name == announced:
            facts |= {"previous_vintage": day, "pvalues_before": verdict.pvalues}
    return facts


def _for_change(
    outcome: SeriesOutcome, day: date, previous: str, count: int, facts: Mapping[str, Any]
) -> Alert:
    name, verdict = outcome.series_id, outcome.verdicts[day]
    message = (
        f"{name}: with the vintage of {day} the verdict is {verdict.name}, no longer {previous}. "
        f"{verdict.finding}"
    )
    details = {
        "verdict": verdict.name,
        "previous": previous,
        "tests": outcome.specification["deciding"],
        "pvalues": verdict.pvalues,
        **facts,
    }
    return new_alert("verdict_change", name, day, message, f"{verdict.name} {count}", details)


def _for_refusals(outcome: SeriesOutcome, before: AlertState, same_method: bool) -> Iterator[Alert]:
    """From the last vintage seen on, as a correction may have changed that one."""
    assert before.seen_through
    name, count = outcome.series_id, before.n_refusals
    refused = before.refused if same_method else None
    n_old = sum(day <= before.seen_through for day in outcome.refusals)
    for day, reason in [*outcome.refusals.items()][max(n_old - 1, 0) :]:
        was, refused = refused, reason is not None
        if was in (None, refused):
            continue
        if refused:
            kind, message = "untestable", f"the vintage of {day} cannot be tested: {reason}"
        else:
            kind, message = "testable", f"with the vintage of {day} it can be tested again"
        yield new_alert(kind, name, day, f"{name}: {message}.", str(count or ""))
        count += 1


def _for_episodes(outcome: SeriesOutcome, after: date) -> Iterator[Alert]:
    """Revisions move the dates of old episodes, so only the sample's end is news."""
    name = outcome.series_id
    significant = {
        day: [episode for episode in episodes if episode["significant"]]
        for day, episodes in sorted(outcome.explosive_episodes.items())
    }
    for (old_day, old), (day, new) in pairwise(significant.items()):
        was, now = (next((e for e in found if e["ongoing"]), None) for found in (old, new))
        if day <= after:
            continue
        begin = f"{name}: with the vintage of {day}, gsadf"
        # Between distant vintages, one episode can end and another begin.
        if was and not (now and now["start"] <= was["end"]):
            ended = [e for e in new if e["start"] <= was["end"] and e["end"] >= was["start"]]
            message = (
                f"{begin} finds that the explosive episode from {ended[-1]['start']} "
                f"ended in {ended[-1]['end']}."
                if ended
                else f"{begin} no longer finds the explosive episode from {was['start']}."
            )
            details = {"episode": ended[-1] if ended else was}
            yield new_alert("episode_ended", name, day, message, details=details)
        unseen_from = outcome.samples[old_day][1] if old_day in outcome.samples else None
        for episode in new:
            if episode is now and not (was and episode["start"] <= was["end"]):
                until = "is still going on"
            elif not episode["ongoing"] and unseen_from and episode["start"] > unseen_from:
                until = f"ended in {episode['end']}"
            else:
                continue
            start = episode["start"]
            message = f"{begin} finds an explosive episode that began in {start} and {until}."
            yield new_alert("episode_started", name, day, message, start, {"episode": episode})
