"""Real downloads, against readings that were established apart from this reader."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from rootwatch.sources.files import ReadOptions, read_file
from tests.rootwatch.sources.files.reading import observed

READINGS = """
    ecb_portal_hicp.csv - M 1997-01 2.0 2025-06 2.0 342
    eurostat_sdg_08_10.tsv CLV10_EUR_HAB,B1GQ,AT A 2000 31710 2022 38080 23
    eurostat_sdg_08_10.tsv CLV10_EUR_HAB,B1GQ,AL A 2000 1700 2020 3810 21
    oecd_sdmx_house_prices.csv AUS.HPI_YDH A 2005 88.1742 2024 121.0433 20
    ons_D7BT.csv D7BT M 1988-01 48.4 2026-02 140.1 458
    ons_D7BT.csv D7BT Q 1988Q1 48.6 2025Q4 139.8 152
    ons_D7BT.csv D7BT A 1988 49.6 2025 138.4 38
    bundesbank_BBEX3.D.USD.EUR.csv - D 1999-01-04 1.1789 2022-04-14 1.0878 5964
    rba_f01hist.xls FIRMMCRT M 1990-08 14.0 2023-10 4.1 399
    rba_f01hist.xls FIRMMBAB90 M 1969-06 5.9 2023-10 4.21 653
    boe_XUDLUSS.csv XUDLUSS D 2016-01-04 1.4689 2026-01-12 1.3475 2533
    worldbank_NY.GDP.MKTP.CD.csv USA A 1960 5.433e11 2014 1.7419e13 55
    stata_lutkepohl2.dta inv Q 1960Q1 180 1982Q4 830 92
"""


@pytest.mark.parametrize("line", [" ".join(line.split()) for line in READINGS.strip().splitlines()])
def test_downloads(shared, line):
    file, name, frequency, first, first_value, last, last_value, length = line.split()
    contents = read_file(shared / "data/downloads" / file)
    assert contents.warnings == []
    series = observed(contents.select(None if name == "-" else name, frequency))
    assert (min(series), max(series), len(series)) == (first, last, int(length))
    expected = [float(first_value), float(last_value)]
    assert [series[first], series[last]] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("file", "name", "column", "vintage"),
    [
        ("routputMvQd.xlsx", "ROUTPUT", "ROUTPUT12M9", date(2012, 9, 15)),
        ("RCONQvQd.xlsx", "RCON", "RCON12Q3", date(2012, 8, 15)),
        ("rucQvMd.xlsx", "RUC", "RUC65Q4", date(1965, 11, 15)),
    ],
)
def test_vintage_matrices_agree_with_pandas(shared, file, name, column, vintage):
    path = shared / "data/vintages" / file
    sheet = pd.read_excel(path, engine="calamine", index_col=0)
    days = pd.PeriodIndex(sheet.index.str.replace(":", "-"), freq="M" if name == "RUC" else "Q")
    snapshots = read_file(path).select(name).snapshots
    assert snapshots[sheet.columns.get_loc(column)].vintage == vintage
    for snapshot, (_, values) in zip(
        snapshots, sheet.set_axis(days.start_time).items(), strict=True
    ):
        np.testing.assert_array_equal(snapshot.values, values.dropna())
        np.testing.assert_array_equal(snapshot.periods, values.dropna().index)


# The file, its number of series, and one of them: name, first, last, length and last vintage.
SMALL_FILES = """
    01_line_numbers.csv|13|X003RC|2010 3000 2017 3049 8 None
    02_grid_two_headers.csv|1||2015-01 100 2018-12 147 48 None
    03_release_date_row.xlsx|1||2016Q1 501 2018Q4 534 12 2019-02-27
    04_notes_as_key.tsv|6|Utopia.Investment|2010 20 2017 23.5 8 None
    05_vintage_with_stage.xlsx|1||2016Q1 501 2018Q4 534 12 2019-02-15
    07_year_month_vintage_rows.csv|1||2017-01 1003 2018-06 1122 18 2018-06-15
    08_triangle_with_summary_rows.xlsx|3|value|2016Q1 501 2018Q4 534 12 2019-02-27
    10_quarter_of_four.csv|1||2016Q1 500 2018Q4 533 12 None
    12_early_years.csv|1||0001 600 1961 750 16 None
    13_blocks_by_period.csv|1|GDP|2018Q2 525.5 2018Q4 531.5 3 2019-02-27
    14_vintage_column_gbdate.csv|2|xF0|2016Q1 3.2 2018Q4 4.3 12 2018-12-02
    15_era_year_then_year.csv|1||2015-01 3.1 2017-12 6.2 36 None
    16_valid_from_with_delete.csv|1||2016Q2 503 2018Q4 534 11 2019-02-27
    17_unknown_day_40.csv|1||2016Q1 501 2018Q4 534 12 2019-02-27
    18_month_span_quarters.csv|1||2016Q1 500 2018Q4 533 12 None
    20_one_letter_stem.csv|1|P|2016Q1 501 2018Q4 534 12 2019-02-15
    21_wrapped_headings.csv|4|Vacancy Rate|2017-01 3 2018-06 4.7 18 None
    22_dash_is_zero.csv|1||2017-01 0.1 2018-06 0.4 18 None
    23_item_changes_in_last_row.csv|4|Index (2020.11 = 100.0).North|2021-01 90 2022-12 103.5 24 None
    24_two_periods_one_release_day.xlsx|2|ACTUAL_RELEASE|2019-01 600 2020-12 707.1 24 2021-01-26
    25_release_date_column_dropped.xlsx|2|ACTUAL_RELEASE|2019-01 600 2020-12 707.1 24 2021-01-26
    26_first_date_empty.xlsx|1|value|2020-02 52 2021-06 56.2 17 None
    27_day_between_year_and_month.xlsx|1||2001-02-06 5 2007-06-26 6.75 80 None
    28_note_after_release_date.xlsx|2|GDP|2017Q1 501 2018Q2 531 6 2018-09-25
    29_release_dates_for_some_vintages.xlsx|1||2014Q1 100.5 2017Q1 101.9 13 2017-06-18
    30_subitem_carried_to_next_item.xlsx|12|Investment.Percentage change|2020Q1 2 2021Q4 3.4 8 None
    31_named_by_last_metadata_row.xlsx|1|가상 대출금리|2021-01 3 2022-02 3.9 14 None
    32_two_period_columns.xlsx|2|AAA@UTOPIA|2019-01 50 2020-12 57 24 None
    33_title_date_as_period.xlsx|1|Activity|2021-01 20 2021-12 22.5 12 None
    35_hidden_helper_sheet.xlsx|2|1|2020-01 2 2021-02 2.7 14 None
    36_note_in_year_column.xlsx|2|Workers|1961-01 3000 1963-12 3080.8 36 None
    37_year_and_quarter_as_a_variable.csv|1||2018Q1 80 2021Q4 102.5 16 None
"""


@pytest.mark.parametrize("line", [line.strip() for line in SMALL_FILES.strip().splitlines()])
def test_small_files_in_publishers_layouts(shared, line):
    file, count, name, expected = line.split("|")
    contents = read_file(shared / "cases" / file, ReadOptions(zero="-" if "dash" in file else None))
    history = contents.select(name or None)
    series = observed(history)
    ends = " ".join(f"{period} {series[period]:g}" for period in (min(series), max(series)))
    assert f"{ends} {len(series)} {history.snapshots[-1].vintage}" == expected
    assert len(contents.series) == int(count)
    assert bool(contents.warnings) == (int(file[:2]) in (7, 12, 13, 14, 17, 23, 24, 25, 26, 28, 33))


def test_a_grid_of_years_quarters_and_months(shared):
    contents = read_file(shared / "cases/34_annual_column_in_grid.xlsx")
    assert {each.frequency: len(observed(each)) for each in contents.series} == {
        "A": 4,
        "Q": 16,
        "M": 48,
    }
