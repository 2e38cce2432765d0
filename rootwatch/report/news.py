"""What the page says of news: the summary, the newest update, revisions and changes of verdict."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from rootwatch.config.battery import VERDICT_NULLS
from rootwatch.data.formats import format_pvalue, format_share, some_of
from rootwatch.data.periods import label
from rootwatch.data.series import Days
from rootwatch.estimates.persistence import Band
from rootwatch.report.facts import Change, ResultRow, SeriesReport, Side, VintageReport
from rootwatch.report.releases import Comparison, EarlyReleases, Release
from rootwatch.report.sentences import rejects
from rootwatch.report.words import (
    VERDICTS,
    band,
    brief,
    counted,
    in_percent,
    listed,
    percent,
    short_name,
)
from rootwatch.result import NULL_WORDS
from rootwatch.sample.bridges import runs
from rootwatch.sample.sample import Mask
from rootwatch.verdicts.causes import CAUSE_WORDS

_HALF = 0.5
_MOST_NAMED = 3
_NOTABLE_MOVE = 0.05  # of a shock; a smaller one may be the noise of the draws

Titles = Mapping[str, str]


def summary(dossiers: Sequence[SeriesReport], titles: Titles) -> Iterator[str]:
    """The series in groups, by where their whole band lies. Those with a caveat stand apart."""
    groups: dict[str, list[SeriesReport]] = {
        "Five years after a shock, most of it is gone in {}.": [],
        "Five years after a shock, most or all of it is still there in {}.": [],
        "The data cannot say whether most of a shock is gone after five years in {}.": [],
        "The data may not suit the method in {}, so read the caveats.": [],
        "There is no answer for {}.": [],
    }
    gone, there, wide, doubtful, unanswered = groups.values()
    for dossier in dossiers:
        if dossier.latest.caveats:
            doubtful.append(dossier)
        elif found := dossier.now.band:
            (gone if found.high < _HALF else there if found.low > _HALF else wide).append(dossier)
        elif verdict := dossier.latest.verdict:
            groups.setdefault(f"The verdict is “{VERDICTS[verdict]}” for {{}}.", []).append(dossier)
        else:
            unanswered.append(dossier)
    for sentence, members in groups.items():
        if members:
            yield sentence.format(_named(members, titles))


def _named(dossiers: Sequence[SeriesReport], titles: Titles) -> str:
    names = [titles[dossier.latest.series_id] for dossier in dossiers]
    if len(names) <= _MOST_NAMED:
        return listed(names)
    return f"{len(names):,} series, among them {listed(names[:2])}"


def headline(updated: Sequence[SeriesReport], titles: Titles) -> str:
    """Whether the newest update changed a verdict."""
    when = f"{'received on' if updated[0].now.undated else 'of'} {updated[0].latest.vintage}"
    compared = [dossier for dossier in updated if len(dossier.history) > 1]
    changed = [d for d in compared if d.changes and d.changes[-1].vintage == d.latest.vintage]
    if not compared:
        return f"The newest update, {when}, is the first that was tested."
    outcome = f"the verdict on {_named(changed, titles)}" if changed else "no verdict"
    return f"The newest update, {when}, changed {outcome}."


def update(updated: Sequence[SeriesReport], titles: Titles) -> str:
    """What it brought, and where it moved the answer most."""
    found = [dossier.update for dossier in updated if dossier.update]
    added, revised = sum(c.added.size for c in found), sum(c.n_revised for c in found)
    days = {comparison.before.vintage for comparison in found}
    since = f"that of {days.pop()}" if len(days) == 1 else "the vintages before"
    said = (
        f"Compared with {since}, it added {counted(added, 'observation')} and revised "
        f"{counted(revised, 'value')}, in {len(found):,} series. "
    ).replace(" 0 ", " no ") * bool(found)
    moves: list[tuple[Band, Band, str]] = [
        (old, new, titles[d.latest.series_id])
        for d in updated
        if len(d.history) > 1 and (old := d.history[-2].band) and (new := d.now.band)
    ]
    if not moves:
        return said
    old, new, title = max(moves, key=lambda move: abs(move[1].share - move[0].share))
    if abs(new.share - old.share) < _NOTABLE_MOVE:
        return f"{said}No share of a shock moved by as much as {100 * _NOTABLE_MOVE:g} points."
    return (
        f"{said}What is left of a shock after five years moved most for {title}: "
        f"from {band(old)} to {band(new)}."
    )


def moved(change: Change, latest: VintageReport) -> list[ResultRow]:
    """The deciding tests whose p-value crossed alpha."""
    sides = change.before.step.pvalues, change.after.step.pvalues
    return [
        f
        for f in filter(None, map(latest.decider, VERDICT_NULLS))
        if len({rejects(*pvalues[f.test], latest.alpha) for pvalues in sides}) > 1
    ]


def cause(change: Change, latest: VintageReport) -> str:
    said = [f"Caused by {CAUSE_WORDS[change.cause]}."] if change.cause else []
    if any(_switch(change, finding.test) for finding in moved(change, latest)):
        said.append("The test also chose another model of the series.")
    if change.borderline:
        said.append("Borderline: other random draws might undo it.")
    return " ".join(said)


def _switch(change: Change, test: str) -> tuple[str, str] | None:
    old, new = (side.findings[test].model for side in (change.before, change.after))
    return (old, new) if old and new and old != new else None


def crossing(change: Change, latest: VintageReport) -> Iterator[str]:
    for finding in moved(change, latest):
        old, new = (side.findings[finding.test] for side in (change.before, change.after))
        now = "now" if rejects(new.pvalue, new.pvalue_bound, latest.alpha) else "no longer"
        yield (
            f"{short_name(new.test)} {now} rejects {NULL_WORDS[new.null_hypothesis]} at "
            f"{percent(latest.alpha)}: its p-value went from "
            f"{format_pvalue(old.pvalue, old.pvalue_bound)} to "
            f"{format_pvalue(new.pvalue, new.pvalue_bound)}."
        )
        if models := _switch(change, new.test):
            yield (
                "The p-value comes from simulating the model that fits best. That changed from "
                "{} to {}, which can move it even where the statistic hardly moves."
            ).format(*models)
        yield from new.rival_models


def _stretch(periods: Days, release: Release) -> str:
    first, last = (label(day, release.frequency) for day in periods[[0, -1]])
    return first if first == last else f"{first} to {last}"


def _stretches(marked: Mask, release: Release) -> str:
    return some_of(_stretch(release.periods[a : b + 1], release) for a, b in runs(marked))


def left_out(side: Side) -> str:
    release = side.release
    return (release and _stretches(release.left_out(side.sample), release)) or "nothing"


def difference(found: Comparison, subject: str) -> str:
    """What the later vintage added, withdrew and revised."""
    before, after, pairs = found.before, found.after, found.pairs
    added = _stretches(np.isin(after.periods, found.added), after)
    withdrawn = _stretches(np.isin(before.periods, found.withdrawn), before)
    clauses = [f"added {added or 'no period'}", *[f"withdrew {withdrawn}"] * bool(withdrawn)]
    clauses += ["shifted the whole level"] * found.rebased
    revised, what = np.flatnonzero(pairs.revisions), "growth rate" if pairs.logged else "value"
    if not revised.size:
        return f"{subject} {listed([*clauses, f'revised no {what}'])}."
    most = np.abs(pairs.revisions).argmax()
    decimals = max(0, 1 - math.floor(math.log10(abs(pairs.revisions[most]))))  # to show the move
    old, new = (
        f"{values[most]:,.{decimals}f}{'%' * in_percent(after)}".replace("-", "−")
        for values in (pairs.early, pairs.late)
    )
    when = label(pairs.periods[most], after.frequency)
    if revised.size == 1:
        return (
            f"{subject} {listed([*clauses, f'revised the {what} of {when}'])} from {old} to {new}."
        )
    span = _stretch(pairs.periods[revised], after)
    clauses.append(f"revised {counted(revised.size, what)} ({span})")
    return f"{subject} {listed(clauses)}. The largest revision took {when} from {old} to {new}."


def early_revisions(found: EarlyReleases, release: Release) -> str:
    revisions, unit = found.revisions, " percentage points" * in_percent(release)
    what = "of growth " * found.logged
    when = f"within {found.years} years" if found.years else "so far"
    if not revisions.any():
        return f"No first release {what}was revised {when}."
    return (
        f"A first release {what}was revised by {brief(np.abs(revisions).mean())}{unit} on average "
        f"{when}, up or down. Of {revisions.size:,} periods, "
        f"{format_share((revisions > 0).mean())} were revised up and "
        f"{format_share((revisions < 0).mean())} down."
    )
