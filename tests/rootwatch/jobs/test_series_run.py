"""What must make a stored result stale."""

from datetime import date

from rootwatch.config.series import SeriesConfig
from rootwatch.ingest.derived import Derivation
from rootwatch.ingest.stored_series import StoredSeries
from rootwatch.jobs.series_run import SeriesRun
from rootwatch.jobs.suite import Suite

Y = SeriesConfig(id="y", file="y.csv", covariates=["x"], tests=["cadf"])
X = SeriesConfig(id="x", file="x.csv", transform="fred_md")


def stored(name, code=None):
    return StoredSeries(name, "M", name, name, code, {date(2020, 1, 15): "digest"})


def test_a_covariates_fred_md_code_is_in_the_key():
    one, other = (
        SeriesRun(Suite(Y), [(stored("y"), Y), (stored("x", code), X)]) for code in (2, 5)
    )
    assert one.key != other.key


def test_mended_code_derives_a_series_anew(monkeypatch):
    arguments = SeriesConfig(id="d", derive="2 * x"), {"x": stored("x")}, {"x": X}
    before = Derivation(*arguments).fingerprint
    monkeypatch.setattr("rootwatch.ingest.derived._REVISION", 0)
    assert Derivation(*arguments).fingerprint != before
