from datetime import date

import pandas as pd
import pytest

from rootwatch.errors import SourceError
from tests.rootwatch.sources.files.reading import observed


def table(labels, heading="date"):
    return "\n".join([f"{heading};x", *(f"{text};{at}" for at, text in enumerate(labels))])


def serial(moment):
    return (moment.date() - date(1899, 12, 30)).days


DAY_FORMATS = "%Y-%m-%d|%d/%m/%Y|%m/%d/%Y|%d.%m.%y|%m/%d/%y|%y-%m-%d|%Y%m%d|%d-%b-%y|%b %d, %Y"
MONTH_FORMATS = "%Y-%m|%Y:%m|%YM%m|%Y%m|%Y.%m|%m/%Y|%m.%Y|%Y%b|%b-%y|%B %Y|%y:%m|%m/%y"
ANY_FREQUENCY = {
    **{f"first {f}": lambda p, f=f: p.start_time.strftime(f) for f in DAY_FORMATS.split("|")},
    **{f"last {f}": lambda p, f=f: p.end_time.strftime(f) for f in DAY_FORMATS.split("|")},
    **{f"last {f}": lambda p, f=f: p.end_time.strftime(f) for f in MONTH_FORMATS.split("|")},
    "last business day": lambda p: pd.offsets.BDay().rollback(p.end_time).date(),
    "Excel's count": lambda p: serial(p.start_time),
    "with a time": lambda p: p.end_time,
}
QUARTER_FORMATS = "%YQ%q|%Y:Q%q|Q%q %Y|%Y:%q|%Y:0%q|%Y.%q|%Y%q|%y:Q%q|%qQ%y|Q%q-%y|%Y-%q|%Y0%q"


@pytest.mark.parametrize("frequency", "YQM")
@pytest.mark.parametrize("spelling", ANY_FREQUENCY)
def test_a_day_or_a_month_stands_for_its_period(read_text, spelling, frequency):
    periods = pd.period_range("1987-01", periods=26, freq=frequency)
    history = read_text(table(map(ANY_FREQUENCY[spelling], periods))).select()
    assert observed(history) == {str(period): at for at, period in enumerate(periods)}


@pytest.mark.parametrize("heading", ["date", ""])
@pytest.mark.parametrize("spelling", QUARTER_FORMATS.split("|"))
def test_quarters(read_text, spelling, heading):
    periods = pd.period_range("1947Q2", "2012Q1", freq="Q")
    history = read_text(table(periods.strftime(spelling), heading)).select()
    assert list(observed(history)) == list(periods.astype(str))


@pytest.mark.parametrize("digits", [2, 3, 9])
def test_months_as_fractions_of_a_year(read_text, digits):
    history = read_text(table(round(1999 + at / 12, digits) for at in range(14))).select()
    assert list(observed(history)) == list(
        pd.period_range("1999-01", "2000-02", freq="M").astype(str)
    )


@pytest.mark.parametrize("spelling", DAY_FORMATS.split("|"))
@pytest.mark.parametrize(("rule", "frequency"), [("B", "D"), ("W-FRI", "W")])
def test_days_and_weeks_keep_their_dates(read_text, spelling, rule, frequency):
    days = pd.date_range("2011-12-01", periods=70, freq=rule).delete([17, 22])
    history = read_text(table(days.strftime(spelling))).select()
    assert history.frequency == frequency
    assert list(observed(history)) == list(days.strftime("%Y-%m-%d"))


@pytest.mark.parametrize("labels", ["2009-10 2010-11 2011-12", "2009/2010 2010/2011 2011/2012"])
def test_fiscal_years(read_text, labels):
    contents = read_text(table(labels.split()))
    assert list(observed(contents.select())) == ["2009", "2010", "2011"]


def test_more_than_a_century_of_two_digit_years(read_text):
    periods = pd.period_range("1913-01", "2020-12", freq="M")[::-1]
    history = read_text(table(periods.strftime("%b-%y"))).select()
    assert observed(history) == {str(period): at for at, period in enumerate(periods)}


def test_the_century_can_be_given(read_text):
    text = table(["Jan-05", "Feb-05", "Mar-05"])
    assert "two-digit years were read as 2005 to 2005" in read_text(text).notes
    assert next(iter(observed(read_text(text, century=1900).select()))) == "1905-01"


def test_day_and_month_that_nothing_settles(read_text):
    text = table(f"01/{number:02}/2020" for number in range(1, 13))
    with pytest.raises(SourceError, match=r"row 3: '01/02/2020' .*`date_order`"):
        read_text(text)
    assert read_text(text, date_order="dmy").select().frequency == "M"
    assert read_text(text, date_order="mdy").select().frequency == "D"


def test_day_and_month_that_contradict_each_other(read_text):
    with pytest.raises(SourceError, match="row 3: '01/14/2020' is not a date that fits"):
        read_text(table(["13/01/2020", "01/14/2020"]))


def test_a_missing_month_stays_missing(read_text):
    history = read_text(table(["2020-01-31", "2020-02-29", "2020-04-30", "2020-05-31"])).select()
    assert list(observed(history)) == ["2020-01", "2020-02", "2020-04", "2020-05"]


def test_mixed_frequencies_are_separate_series(read_text):
    text = table(["2019", "2020", "2019 Q1", "2019 Q2", "2019 JAN", "2019 FEB"])
    contents = read_text(text)
    assert observed(contents.select("x", "Q")) == {"2019Q1": 2, "2019Q2": 3}
    assert observed(read_text(text, frequency="M").select()) == {"2019-01": 4, "2019-02": 5}
    with pytest.raises(SourceError, match=r"A, Q, M; .*`frequency`"):
        contents.select("x")
    with pytest.raises(SourceError, match="no series has frequency D, only A, Q, M"):
        read_text(text, frequency="D")
