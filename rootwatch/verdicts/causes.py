"""Why a verdict changed, found by testing each vintage on the other's sample."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from rootwatch.config.sampling import Window

CAUSE_WORDS = {
    "revision": "revisions to past values",
    "new_data": "new observations",
    "both": "revisions and new observations together",
    "sample_start": "a changed start of the sample",
}


@dataclass(frozen=True)
class Change:
    vintage: date
    previous_vintage: date
    previous: str
    verdict: str
    cause: str
    verdict_on_old_sample: str | None
    start_changed: bool
    borderline: bool


def probes(old: Window, new: Window) -> dict[str, tuple[bool, Window]]:
    """The samples to test: whether each is of the new vintage, and its periods.

    One that equals a vintage's own sample is not computed again.
    """
    start = max(old[0], new[0])
    return {
        "old": (False, (start, old[1])),
        "new": (True, (start, new[1])),
        "revised": (True, (start, old[1])),
    }


def cause(previous: str, verdict: str, probed: Mapping[str, str | None]) -> str:
    """`probed` holds the verdict on each of `probes`."""
    if (probed["old"], probed["new"]) != (previous, verdict):
        return "sample_start"  # from a common start, the change is not the same
    if probed["revised"] == verdict:
        return "revision"
    return "new_data" if probed["revised"] == previous else "both"
