from datetime import date

import numpy as np
import pytest

from rootwatch.errors import ConfigError
from tests.rootwatch.report import studied
from warehouse.published import reading
from warehouse.reporting import Reader, choose_series

project = studied.project


@pytest.fixture
def connection(project):
    with reading(project.warehouse) as connection:
        yield connection


def test_series_come_in_the_order_configured_or_asked_for(connection):
    assert choose_series(connection, [])[:3] == ["turns", "broken", "every"]
    wanted = ["flat, e*", "50% & more_x", "flat"]
    assert choose_series(connection, wanted) == ["flat", "every", "explosive", "50% & more_x"]
    with pytest.raises(ConfigError, match="Did you mean 'turns'"):
        choose_series(connection, ["turn"])


def test_a_release_is_set_beside_the_vintage_before(connection):
    (dossier,) = Reader(connection, ["turns"], None).overview("").dossiers
    _, before, newest = studied.data()["turns"].values()
    np.testing.assert_array_equal(dossier.release.values, newest)
    np.testing.assert_array_equal(dossier.update.before.values, before)
    assert (dossier.update.added.size, dossier.update.n_revised) == (0, 120)


def test_nothing_from_after_the_day_is_read(connection):
    overview = Reader(connection, ["turns", "odd"], date(2010, 5, 14)).overview("")
    (dossier,) = overview.dossiers
    known = studied.data()["turns"]["2010-02-15"]
    assert dossier.latest.verdict == "stationary" and not dossier.changes
    assert [str(step.vintage) for step in dossier.history] == list(studied.VINTAGES[:2])
    np.testing.assert_array_equal(dossier.latest.sample.y, known)
    np.testing.assert_array_equal(dossier.release.values, known)
    assert overview.untested == ["odd"]


def test_a_choice_of_tests_keeps_those_that_decide(connection):
    (dossier,) = Reader(connection, ["every"], None).overview("", ["pp"]).dossiers
    assert set(dossier.latest.findings) == {"pp", "walk_lr", "uc_lr"}
