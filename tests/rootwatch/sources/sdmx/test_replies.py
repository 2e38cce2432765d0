"""The forms of a reply, saved as files."""

import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rootwatch.errors import SourceError
from rootwatch.sources.reading import read_contents
from rootwatch.sources.sdmx.replies import parse_reply
from rootwatch.sources.sdmx.series import read_series
from tests.rootwatch.sources.sdmx.fetching import by_name, only, plain
from tests.sdmx_server import fault

LOG = "KEY,TIME_PERIOD,OBS_VALUE,ACTION,VALID_FROM,VALID_TO\n"
NAMESPACE = 'xmlns="http://www.sdmx.org/resources/sdmxml/schemas/v2_1/message"'
FORMS = {
    "labels after colons": (
        "DATAFLOW,FREQ: Frequency,AREA: Area,TIME_PERIOD: Time,OBS_VALUE\n"
        'A:B(1.0),M: Monthly,"DE: Germany, whole",2019-01: Jan 2019,1.5\n'
        'A:B(1.0),M: Monthly,"DE: Germany, whole",2019-02: Feb 2019,NaN\n'
    ),
    "labels in columns, decimal commas": (
        "FREQ;Frequency;AREA;Reference area;TIME_PERIOD;OBS_VALUE\n"
        "M;Monthly;DE;Germany;2019-01;1,5\nM;Monthly;DE;Germany;2019-02;."
    ),
    "SDMX-CSV 2": (
        "STRUCTURE,STRUCTURE_ID,ACTION,FREQ,AREA,TIME_PERIOD,OBS_VALUE\n"
        "dataflow,A:B(1.0),I,M,DE,2019-M01,1.5\ndataflow,A:B(1.0),D,M,DE,2019-M02,2\n"
    ),
    "attributes before the period": (
        "FREQ,AREA,UNIT_MULT,NOTE,TIME_PERIOD,OBS_VALUE\nM,DE,0,X,2019-01,1.5\n"
    ),
    "months named by a day": "FREQ,AREA,TIME_PERIOD,OBS_VALUE\nM,DE,2019-01-31,1.5\n",
    "TSV with flags": "freq,geo\\TIME_PERIOD\t2019 \t2019-01 \t2019-02 \nM,DE\t: \t1.5 ep\t: c\n",
    "flat structure-specific": (
        '<StructureSpecificData><DataSet><Obs FREQ="M" AREA="DE" TIME_PERIOD="2019-01" '
        'OBS_VALUE="1.5" OBS_STATUS="A"/></DataSet></StructureSpecificData>'
    ),
    "flat generic": (
        '<GenericData><DataSet><Obs><ObsKey><Value id="FREQ" value="M"/><Value id="AREA" '
        'value="DE"/><Value id="TIME_PERIOD" value="2019-01"/></ObsKey><ObsValue value="1.5"/>'
        "</Obs></DataSet></GenericData>"
    ),
    "SDMX-ML 2.0": (
        '<GenericData><DataSet><Series><SeriesKey><Value concept="FREQ" value="M"/><Value '
        'concept="AREA" value="DE"/></SeriesKey><Obs><Time>2019-01</Time><ObsValue value="1.5"/>'
        "</Obs></Series></DataSet></GenericData>"
    ),
}


def understood(text):
    return read_series(parse_reply(text.encode()))


def saved(tmp_path, text):
    (tmp_path / "reply").write_text(text)
    (history,) = read_contents(tmp_path / "reply").series
    return plain(history)


@pytest.mark.parametrize("form", FORMS)
def test_forms(form):
    assert by_name(understood(FORMS[form])) == {"M.DE": {None: {"2019-01": 1.5}}}


def test_a_week_begins_on_its_monday():
    reading = understood("FREQ,TIME_PERIOD,OBS_VALUE\nW,2020-W01,1\nW,2020-W53,2\n")
    assert only(reading) == {None: {"2019-12-30": 1, "2020-12-28": 2}}


@pytest.mark.parametrize(
    ("entered", "deleted", "kept"),
    [
        ("15:30:01.000+01:00", "15:30:00.000+01:00", True),
        ("14:30:01Z", "15:30:00.000+01:00", True),
        ("15:30:00.000+01:00", "15:30:00.000+01:00", True),
        ("15:30:00.000+01:00", "14:30:01Z", False),
    ],
)
def test_a_deletion_and_an_entry_on_one_day_go_by_the_whole_time(tmp_path, entered, deleted, kept):
    text = (
        f"{LOG}K,2019,1,Replace,2020-01-03T15:30:00Z,\nK,2018,5,Replace,2020-01-03T15:30:00Z,\n"
        f"K,2019,2,Replace,2021-01-20T{entered},\nK,2019,,Delete,,2021-01-20T{deleted}\n"
    )
    later = {"2018": 5, "2019": 2} if kept else {"2018": 5}
    assert saved(tmp_path, text) == {"2020-01-03": {"2018": 5, "2019": 1}, "2021-01-20": later}


def test_a_log_in_sdmx_ml(tmp_path):
    def data_set(action, stamp, *observations):
        rows = "".join(f'<Obs TIME_PERIOD="{year}" OBS_VALUE="7"/>' for year in observations)
        return f'<DataSet action="{action}" {stamp}><Series FREQ="A">{rows}</Series></DataSet>'

    text = data_set("Replace", 'validFromDate="2020-01-03T15:30:00+01:00"', 2018, 2019) + data_set(
        "Delete", 'validToDate="2021-01-20T15:30:00+01:00"', 2018
    )
    assert saved(tmp_path, f"<CompactData {NAMESPACE}>{text}</CompactData>") == {
        "2020-01-03": {"2018": 7, "2019": 7},
        "2021-01-20": {"2019": 7},
    }


def test_a_rebasing_in_a_saved_csv(tmp_path):
    text = (
        "DATAFLOW,freq,revdate,unit,TIME_PERIOD,OBS_VALUE\n"
        "E:X(1.0),M,2024-02-08,I15,2023-12,95\nE:X(1.0),M,2024-03-15,I21,2023-12,92\n"
    )
    assert saved(tmp_path, text) == {"2024-02-08": {"2023-12": 95}, "2024-03-15": {"2023-12": 92}}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f"{LOG}K,2019,1,Replace,2020-01-03T15:30:00Z,\nK,2019,1.2", "line 3: it is cut short"),
        (f"{LOG}K,2019,1,Replace,,\n", "a change is dated '', which is not a time"),
        (f"{LOG}K,2019,1,Erase,2020-01-03,\n", "'Erase' is not an action"),
        (
            f"{LOG}K,2019,1,Replace,2020-01-03,\nK,2019,2,Replace,2020-01-03,\n",
            "two values for 2019",
        ),
        (f"{LOG}K,2019,1,Replace,2020-01-03,\nK,2019-Q1,2,Replace,2020-01-03,\n", "mixes periods"),
        ("freq,revdate\\TIME_PERIOD\t2019\nA,latest\t1\n", "release 'latest' is not a date"),
        (f"<GenericData {NAMESPACE}><DataSet>", "cut short"),
        (f"<GenericData {NAMESPACE}/>", "no values"),
        (f"<Structure {NAMESPACE}/>", "not SDMX data"),
        ('{"header": {}, "dataSets": [{"series": {}}]}', "SDMX-JSON.*download it as CSV"),
        (fault(413, "TOO_BIG"), "too large: TOO_BIG"),
        ("<Envelope><queued><id>1</id></queued></Envelope>", "queued; download again"),
    ],
)
def test_refusals_name_the_file_and_the_cause(tmp_path, text, said):
    with pytest.raises(SourceError, match=f"reply: .*{said}"):
        saved(tmp_path, text)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from([*FORMS.values(), f"{LOG}K,2019,1,Replace,2020-01-03T15:30:00Z,\n"]),
    st.integers(0, 250),
    st.integers(0, 12),
    st.text('0189,;"<>/:-\n\t\0é', max_size=3),
)
def test_damage_gives_a_reading_or_a_clear_error(text, at, length, inserted):
    with contextlib.suppress(SourceError):
        for history in understood(text[:at] + inserted + text[at + length :]).series.values():
            assert all(len(each.periods) == len(each.values) > 0 for each in history.snapshots)
