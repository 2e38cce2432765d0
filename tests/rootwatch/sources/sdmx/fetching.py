"""Histories as plain dicts, and the flows in which each agency keeps its archive."""

from datetime import date

import numpy as np

from rootwatch.data.periods import label
from rootwatch.data.spans import digest
from rootwatch.sources.sdmx import Request, Sdmx, Stored, parse_address

BUNDESBANK = "BBK_STD_FREQ.BBK_STD_AREA.BBK_RTD_REL_YEAR.BBK_RTD_REL_MONTH.BBK_RTD_REL_DAY"
# The flow, its dimensions, and a key with {} for the country.
ARCHIVES = {
    "ECB": ("ECB/RTD", "FREQ.REF_AREA.CONCEPT", "Q.{}.GDP"),
    "ESTAT": ("ESTAT/ei_na_q_vtg", "freq.revdate.unit.geo", "Q..CLV05_MEUR.{}"),
    "OECD": (
        "OECD/DSD_STES_REVISIONS@DF_STES_REVISIONS",
        "REF_AREA.FREQ.MEASURE.UNIT_MEASURE.ACTIVITY.EDITION",
        "{}.Q.B1GQ_Q.XDC._T.",
    ),
    "BBK": ("BBK/BBKRT", BUNDESBANK, "Q.{}"),
}


def publish(server, agency, vintages, country="DE"):
    flow, dimensions, key = ARCHIVES[agency]
    server.publish(flow, dimensions, key.format(country), vintages)
    return address(agency, country)


def address(agency, country="DE"):
    flow, _, key = ARCHIVES[agency]
    return f"{flow}/{key.format(country)}"


def fetch(address, earlier=None, **options):
    """`earlier` is a reading that is taken to be stored."""
    newest = {key: h.snapshots[-1] for key, h in earlier.series.items()} if earlier else {}
    stored = {key.casefold(): Stored(s.vintage, digest(s)) for key, s in newest.items()}
    return Sdmx(**options).fetch(Request(parse_address(address), stored))


def plain(history):
    return {
        snapshot.vintage and str(snapshot.vintage): {
            label(period, history.frequency).replace("Q", "-Q"): value
            for period, value in zip(snapshot.periods, snapshot.values.tolist(), strict=True)
        }
        for snapshot in history.snapshots
    }


def by_name(reading):
    assert reading.errors == []
    return {history.name: plain(history) for history in reading.series.values()}


def only(reading):
    (vintages,) = by_name(reading).values()
    return vintages


def revised(seed, count=8):
    """Monthly vintages up to last month's, which add, revise, withdraw and bring back values."""
    random = np.random.default_rng(seed)
    values, vintages = {}, {}
    for step in range(count):
        for number in range(12 + step):
            period = f"{2000 + number // 4}-Q{number % 4 + 1}"
            if number == 11 + step or random.random() < (0.2 if period in values else 0.7):
                values[period] = float(random.normal(100, 30))
            elif random.random() < 0.1:
                values.pop(period, None)
        month = np.datetime64(date.today(), "M") + np.timedelta64(step - count, "M")
        vintages[f"{month}-15"] = dict(sorted(values.items()))
    return vintages
