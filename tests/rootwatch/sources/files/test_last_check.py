"""Nothing is misread in silence: odd tables are read rightly, or doubted with a way out."""

import pytest

from rootwatch.errors import SourceError
from tests.rootwatch.sources.files.reading import by_vintage, months, newest, quarters, years

X = [50.5, 51.25, 50.75, 52.5, 53.25, 52.75, 54.5, 55.25]
MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"


def table(head, row, *foot):
    """One row for each of X, in which {m} is the month of 2019 and {next} the one after."""
    rows = (row.format(m=m, next=m + 1, x=x) for m, x in enumerate(X, 1))
    return "\n".join([head, *rows, *foot])


def turned(text):
    rows = [line.split(",") for line in text.split("\n")]
    return "\n".join(map(",".join, zip(*rows, strict=True)))


def countries(slip):
    rows = (
        f"{slip if (who, what, year) == ('Spain', 'gdp', 2021) else who},{what},{year},{year % 7}"
        for who in ("Spain", "France")
        for what in ("gdp", "cpi")
        for year in range(2019, 2025)
    )
    return "\n".join(["country,item,year,value", *rows])


def grid(annual):
    rows = (f"{2019 + at},{annual[at]}," + ",".join([str(at + 1.5)] * 12) for at in range(2))
    return "\n".join([f"year,Annual,{MONTHS}", *rows])


READ = {
    "the periods twice": (table("stamp,date,x", "20190{m},2019-0{m}-28,{x}"), {"x": months(*X)}),
    "the periods as day counts too": (
        "n,date,x\n43496,2019-01,1.5\n43524,2019-02,2.5\n43555,2019-03,3.5",
        {"x": months(1.5, 2.5, 3.5)},
    ),
    "a code for each quarter": (
        "year,part_code,part,value\n"
        + "\n".join(f"{2019 + i // 4},P{i % 4},Q{i % 4 + 1},{x}" for i, x in enumerate(X)),
        {"value": quarters(*X)},
    ),
    "a day with no heading": (
        ",,,x\n2019,6,Feb,1.5\n,20,Feb,2.5\n,3,Jul,3.5\n2020,14,Jan,4.5",
        {"x": {"2019-02-06": 1.5, "2019-02-20": 2.5, "2019-07-03": 3.5, "2020-01-14": 4.5}},
    ),
    "a note among the years": (
        "year,month,x\n2019,Jan,1\n,Feb,2\nsee 1),Mar,3\n,Apr,4",
        {"x": months(1, 2, 3, 4)},
    ),
    "sub-items": (
        ",,,2019,2020\nTrade,,level,1,2\n,Exports,level,3,4\nSaving,,level,5,6\n,Firms,level,7,8",
        {
            "Trade": years(1, 2),
            "Trade.Exports": years(3, 4),
            "Saving": years(5, 6),
            "Saving.Firms": years(7, 8),
        },
    ),
    "sub-items in a long table": (
        "item,part,year,value\nTrade,Exports,2019,1\n,,2020,2\n,Imports,2019,3\n,,2020,4"
        "\nSaving,,2019,5\n,,2020,6",
        {"Trade.Exports": years(1, 2), "Trade.Imports": years(3, 4), "Saving": years(5, 6)},
    ),
    "a list of properties": (
        table("Tafel,Zinsen\nPosten,Kredite\nMass,in %\nArt,Rohdaten", "2019-0{m},{x}"),
        {"Kredite": months(*X)},
    ),
    "words that change with no leap": (
        table("date,kind,x", "2019-0{m},actual,{x}", "2019-09,forecast,56"),
        {"x": months(*X, 56)},
    ),
    "a stage in brackets": (
        table("date,kind,x", "2019-0{m},(final),{x}", "2019-09,(provisional),56"),
        {"x": months(*X, 56)},
    ),
    "a maturity as a name": (table("years:,5", "2019-0{m},{x}"), {"5": months(*X)}),
    "the year's mean": (grid([1.5, 2.5]), {"value": months(*[1.5] * 12, *[2.5] * 12)}),
}


@pytest.mark.parametrize(("text", "expected"), READ.values(), ids=READ)
def test_read_with_no_warning(read_text, text, expected):
    contents = read_text(text)
    assert (newest(contents), contents.warnings) == (expected, [])


ITEM = table("date,what,x", "2019-0{m},level,{x}", "2019-09,growth,0.3")
DAYS = [(year, m, d) for year in (2019, 2020) for m in (3, 6, 11) for d in (5, 20)]
DOUBTED = {
    "another item": (ITEM, "'growth' follows", {"key_columns": "none"}, months(*X, 0.3)),
    "another item, across": (turned(ITEM), "'growth' follows", {"skip_rows": 2}, months(*X, 0.3)),
    "a lost first date": (table(",50.25", "2019-0{m},{x}"), "50.25", {"skip_rows": 1}, months(*X)),
    "a formula's error for a date": (
        table("#NAME?,50.25", "2019-0{m},{x}"),
        "left out at row 1",
        {"skip_rows": 1},
        months(*X),
    ),
    "a number as a name": (
        table(",7.5", "2019-0{m},{x}"),
        "a number",
        {"header_row": 1},
        months(*X),
    ),
    "a date as a name": (
        table("date,2010", "2019-0{m},{x}"),
        "a date",
        {"header_row": 1},
        months(*X),
    ),
    "a second date": (
        table("date,out,x", "2019-0{m},2019-0{next}-12,{x}"),
        "column 2 holds other dates",
        {"vintage_column": "none"},
        months(*X),
    ),
    "scraps": (
        ",,,x\n" + "\n".join(f"{year},{month},{day},{month}" for year, month, day in DAYS),
        "fell apart into 6 series",
        {"period_column": "1,2,3"},
        {f"{year}-{month:02}-{day:02}": month for year, month, day in DAYS},
    ),
    "the last of many properties": (
        table("Tafel,Zinsen\nPosten,Kredite\nMass,Kronen\nArt,Rohdaten", "2019-0{m},{x}"),
        "'Rohdaten' was taken as the name",
        {"header_row": 2},
        months(*X),
    ),
    "a year's own figure": (grid([7, 9]), "neither the mean", {"frequency": "A"}, years(7, 9)),
    "numbers in no table": (
        "2019.09,1.5,2019.71,1.7\n2019.1,2.5,2019.79,1.8\n2019.11,3.5,2019.88",
        "in no series: 2019.71",
        {"skip_columns": "3-4"},
        months(*[None] * 8, 1.5, 2.5, 3.5),
    ),
}


@pytest.mark.parametrize(("text", "doubt", "option", "expected"), DOUBTED.values(), ids=DOUBTED)
def test_a_doubt_names_an_option_that_settles_it(read_text, text, doubt, option, expected):
    (warning,) = (each for each in read_text(text).warnings if doubt in each)
    assert all(f"`{name}`" in warning for name in option)
    contents = read_text(text, **option)
    assert (list(newest(contents).values()), contents.warnings) == ([expected], [])


@pytest.mark.parametrize("text", [ITEM, turned(ITEM)], ids=["down", "across"])
def test_another_item_is_another_series(read_text, text):
    assert list(newest(read_text(text)).values()) == [months(*X), {"2019-09": 0.3}]


@pytest.mark.parametrize("slip", ["SPAIN", "Spain.", "Spaín"])
def test_a_key_typed_once_differently_is_the_same_key(read_text, slip):
    contents = read_text(countries(slip))
    assert newest(contents) == newest(read_text(countries("Spain")))
    assert f"row 4, column 1: {slip!r} was read as 'Spain'" in contents.warnings[0]
    assert f"{slip}.gdp" in newest(read_text(countries(slip), key_columns="country,item"))


def test_spellings_that_share_a_period_stay_apart(read_text):
    contents = read_text(countries("Spain") + "\nSPAIN,gdp,2021,9")
    assert newest(contents)["SPAIN.gdp"] == {"2021": 9}


@pytest.mark.parametrize("slip", ["Spian", "Espagne"])
def test_a_scrap_that_fills_a_gap_is_doubted(read_text, slip):
    (warning,) = read_text(countries(slip)).warnings
    assert f"'{slip}.gdp' has only what 'Spain.gdp' lacks" in warning
    assert read_text(countries(slip), key_columns="country,item").warnings == []


@pytest.mark.parametrize(
    "text",
    [
        table("Name,Homes sold\n\nrelease_date,,x", "2019-0{next}-12,2019-0{m}-28,{x}"),
        table("date,release_date,x", "2019-0{m},2019-0{next}-12,{x}").replace(
            "03-12", "03-12 after a strike"
        ),
    ],
    ids=["under a title", "with a remark"],
)
def test_a_column_of_release_dates(read_text, text):
    contents = read_text(text, vintages="changes")
    found = by_vintage(contents.select())
    assert found == {f"2019-0{m + 1}-12": months(*X[:m]) for m in range(1, 9)}
    assert contents.warnings == []


def test_release_dates_as_day_counts(read_text):
    contents = read_text("date,released,x\n2019-01,43508,1.5\n2019-02,43536,2.5\n2019-03,43567,3.5")
    assert list(by_vintage(contents.select())) == ["2019-02-12", "2019-03-12", "2019-04-12"]


def test_small_values_beside_the_months_are_no_days(read_text):
    heat = {"Oslo": (12, 16, 18), "Rome": (22, 27, 30)}
    rows = (
        f"2019,{month},{heat[town][at]},{town},1.5"
        for town in heat
        for at, month in enumerate(("May", "Jun", "Jul"))
    )
    contents = read_text("\n".join(["year,month,heat,town,rain", *rows]))
    assert newest(contents)["Rome.heat"] == months(*[None] * 4, 22, 27, 30)


def test_days_of_release_for_some_vintages(read_text):
    text = ",,,2019-09-03\ndate,2019q1,2019q2,2019q3\n2018Q3,1,1,1\n2018Q4,2,2,2\n2019Q1,,3,3"
    assert list(by_vintage(read_text(text).select())) == ["2019-02-15", "2019-05-15", "2019-09-03"]


def test_a_date_in_a_title_is_listed_and_is_no_period(read_text):
    lags = read_text("July 2023\n\nrho,band\n0.5,0.15\n0.25,0.15\n0.1,0.15")
    assert (lags.series, list(lags.undated)) == ([], ["rho", "band"])
    contents = read_text(table("July 2023\n\ndate,x", "2019-0{m},{x}"))
    assert [each.reason for each in contents.skipped] == ["in no series: July 2023"]


GOOD = [["year", "x"], *([2019 + at, x] for at, x in enumerate(X))]
BAD = [["year", "y"], [2019, 1], [2020, "oops"], [2021, 3]]


def test_an_unreadable_sheet_names_one_that_can_be_read(read_sheets):
    sheets = {"Bad": BAD, "Worse": BAD, "Good": GOOD}
    with pytest.raises(SourceError, match=r"sheet 'Bad', row 3.*`sheet`, such as 'Good'"):
        read_sheets(sheets)
    assert newest(read_sheets(sheets, sheet="Good")) == {"x": years(*X)}
    with pytest.raises(SourceError, match=r"as `zero`$"):
        read_sheets({"Bad": BAD, "Worse": BAD})


def test_a_hidden_sheet_is_read_only_if_it_holds_a_series(read_sheets):
    contents = read_sheets({"_helper": BAD, "Good": GOOD})
    assert (newest(contents), contents.warnings) == ({"x": years(*X)}, [])
    assert [each.place for each in contents.skipped] == ["sheet '_helper'"]
    other = [["year", "z"], *GOOD[1:]]
    assert list(newest(read_sheets({"_more": other, "Good": GOOD}))) == ["x", "z"]
