import pytest

from rootwatch.computation import Outcome
from rootwatch.verdicts.rule import Verdict, decide


@pytest.mark.parametrize(
    ("stationarity", "unit_root", "expected"),
    [
        (0.5, 0.01, Verdict("stationary", False)),
        (0.01, 0.5, Verdict("unit_root", False)),
        (0.5, 0.5, Verdict("inconclusive", False)),
        (0.01, 0.01, Verdict("conflict", False)),
        (0.05, 0.5, Verdict("unit_root", True)),
        (0.5, 0.063, Verdict("inconclusive", True)),
        (0.5, 0.065, Verdict("inconclusive", False)),
        (None, 0.5, None),
    ],
)
def test_decide(stationarity, unit_root, expected):
    evidence = (Outcome("ok", None, pvalue, 0.007) for pvalue in (stationarity, unit_root))
    assert decide(*evidence, alpha=0.05) == expected
