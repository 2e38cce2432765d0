"""A series' way through a run: `plan`, compute, `judge`, compute, `conclude`.

Each stage takes what the one before returned, so they cannot be called out of order.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

from rootwatch.computation import Computation, Outcome
from rootwatch.config.battery import Battery
from rootwatch.config.recipe import SeriesInput
from rootwatch.config.sampling import Window, build_sample
from rootwatch.data.spans import Archive
from rootwatch.errors import UntestableError
from rootwatch.jobs.queue import JobQueue
from rootwatch.jobs.series_run import ResultLink, SeriesOutcome, SeriesRun
from rootwatch.sample import Sample
from rootwatch.sample.bridges import differenced
from rootwatch.verdicts import causes
from rootwatch.verdicts.plan import Draft

Keys = Mapping[str, str]  # of computations, by name


@dataclass(frozen=True)
class PlannedVintage:
    keys: Keys
    differences: str | None = None
    inputs: Sequence[SeriesInput] = ()
    sample: Sample | None = None

    @property
    def window(self) -> Window:
        assert self.sample and self.sample.periods is not None
        return self.sample.periods[0], self.sample.periods[-1]


@dataclass(frozen=True)
class Plan:
    run: SeriesRun
    vintages: Mapping[date, PlannedVintage]

    @property
    def notes(self) -> tuple[str, ...]:
        """On the newest sample."""
        sample = self.vintages[max(self.vintages)].sample if self.vintages else None
        return sample.notes if sample else ()


@dataclass(frozen=True)
class Judgement:
    plan: Plan
    drafts: Mapping[date, Draft]
    probes: Mapping[tuple[date, date], Mapping[str, Keys]]  # for each change, see causes.probes


def plan(
    run: SeriesRun, vintages: Sequence[date], archives: Mapping[str, Archive], queue: JobQueue
) -> Plan:
    """Ask the queue for every computation on these vintages."""
    planned = {}
    for vintage in vintages:
        try:
            inputs = run.inputs_on(vintage, archives)
            sample = build_sample(inputs, growing=True, battery=run.battery)
        except UntestableError as error:
            planned[vintage] = PlannedVintage(
                queue.ask(error.with_traceback(None), run.suite.specs or run.suite.computations)
            )
            continue
        keys, differences = queue.ask(sample, run.suite.computations), None
        if run.suite.on_differences:
            differences = queue.ask(differenced(sample), {"": run.suite.on_differences})[""]
        # A copy, which does not keep the fits that the tests leave on the sample.
        planned[vintage] = PlannedVintage(keys, differences, inputs, replace(sample))
    return Plan(run, planned)


def judge(plan: Plan, queue: JobQueue) -> Judgement:
    """Draft the verdicts, and ask the queue for their retests and for what explains each change."""
    if (rule := plan.run.suite.verdict_plan) is None:
        return Judgement(plan, {}, {})
    drafts = {
        day: draft
        for day, one in plan.vintages.items()
        if one.sample and (draft := rule.draft(one.sample, queue.found(one.keys)))
    }
    for draft in drafts.values():
        if draft.retest:
            queue.ask(replace(draft.retest[0]), {"": draft.retest[1]})
    probes = {
        (old, new): {
            name: queue.ask(sample, rule.tests)
            for name, sample in _probes(plan.vintages[old], plan.vintages[new], plan.run.battery)
        }
        for old, new in pairwise(drafts)
        if drafts[old].verdict.name != drafts[new].verdict.name
    }
    return Judgement(plan, drafts, probes)


def conclude(judgement: Judgement, queue: JobQueue) -> SeriesOutcome:
    run, vintages, outcomes = judgement.plan.run, judgement.plan.vintages, queue.outcomes
    results = list(_links(judgement.plan))
    keys = [link.computation_key for link in results]
    keys += [
        key for tried in judgement.probes.values() for one in tried.values() for key in one.values()
    ]

    def retested(sample: Sample, test: Computation) -> Outcome:
        keys.extend(queue.ask(sample, {"": test}).values())
        return outcomes[keys[-1]]

    verdicts = {day: draft.settle(retested) for day, draft in judgement.drafts.items()}
    return SeriesOutcome(
        run.series_id,
        run.key,
        run.fingerprint,
        list(run.stored.digests),
        verdicts,
        changes=[_change(judgement, old, new, queue) for old, new in judgement.probes],
        refusals={day: _refusal(run, queue.found(one.keys)) for day, one in vintages.items()},
        errors=sorted({str(outcomes[k].reason) for k in keys if outcomes[k].status == "error"}),
        results=results,
        specification=run.specification,
        samples={
            day: (str(sample.when(0)), str(sample.when(sample.nobs - 1)))
            for day, one in vintages.items()
            if (sample := one.sample)
        },
        explosive_episodes={
            day: found.details["episodes"]
            for day, one in vintages.items()
            if "gsadf" in one.keys and (found := outcomes[one.keys["gsadf"]]).status == "ok"
        },
    )


def _probes(
    old: PlannedVintage, new: PlannedVintage, battery: Battery
) -> Iterator[tuple[str, Sample | UntestableError]]:
    for name, (of_new, window) in causes.probes(old.window, new.window).items():
        try:
            yield name, build_sample((new if of_new else old).inputs, True, window, battery)
        except UntestableError as error:
            yield name, error


def _change(judgement: Judgement, old: date, new: date, queue: JobQueue) -> causes.Change:
    plan, tried = judgement.plan, judgement.probes[old, new]
    rule = plan.run.suite.verdict_plan
    assert rule
    verdicts = {name: rule.decide(queue.found(keys)) for name, keys in tried.items()}
    probed = {name: verdict.name if verdict else None for name, verdict in verdicts.items()}
    before, after = judgement.drafts[old].verdict, judgement.drafts[new].verdict
    return causes.Change(
        vintage=new,
        previous_vintage=old,
        previous=before.name,
        verdict=after.name,
        cause=causes.cause(before.name, after.name, probed),
        verdict_on_old_sample=probed["revised"],
        start_changed=bool(plan.vintages[old].window[0] != plan.vintages[new].window[0]),
        borderline=before.borderline or after.borderline,
    )


def _refusal(run: SeriesRun, outcomes: Mapping[str, Outcome]) -> str | None:
    found = [outcomes[name] for name in run.suite.specs or outcomes]
    return found[0].reason if all(one.status == "untestable" for one in found) else None


def _links(plan: Plan) -> Iterator[ResultLink]:
    deciding = set(plan.run.suite.deciders.values())
    for day, planned in plan.vintages.items():
        for name, key in planned.keys.items():
            yield ResultLink(day, key, differenced=False, deciding=name in deciding)
        if planned.differences:
            yield ResultLink(day, planned.differences, differenced=True, deciding=False)
