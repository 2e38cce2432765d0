import json

import pytest

from cli.init import TEMPLATES
from rootwatch import ConfigError
from rootwatch.config.settings import Config, load

SERIES = '[[series]]\nid = "a"\nfile = "a.csv"\n'


def loaded(tmp_path, text):
    path = tmp_path / "rootwatch.toml"
    path.write_text(text)
    return load(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('warehose = "w"', "unknown key 'warehose'. Did you mean 'warehouse'"),
        ("[battery]\nrep = 9", "battery: unknown key 'rep'. Did you mean 'reps'"),
        ('[battery]\ntests = ["kps"]', r"battery.tests\[1\]: .*Did you mean 'kpss'"),
        ("[battery]\nalpha = 5", "battery.alpha should be less than 1, not 5"),
        ('[battery]\nvintages = "al"', "battery.vintages should be .*'all'"),
        ('[battery]\nvintages = ["soon"]', "soon"),
        (SERIES + 'trasform = "log"', r"series\[1\]: .*Did you mean 'transform'"),
        (SERIES + 'transform = "ln100"', "Did you mean 'log100'"),
        (SERIES + 'end = "2011Q5"', r"series\[1\].end: .*2011Q5"),
        (SERIES + "start = 2000\nend = 1990", "start 2000 comes after end 1990"),
        (SERIES + 'breaks = { men = ["1973Q1"] }', "Did you mean 'mean'"),
        (SERIES + 'read = { decimals = "," }', "Did you mean 'decimal'"),
        (SERIES + "options.kpss.lag = 3", "series 'a': kpss: .*Did you mean 'lags'"),
        (SERIES + 'trend = "n"', "dfgls: trend should be 'c' or 'ct'"),
        (SERIES + 'bootstrap = "awb"', "kpss has no awb bootstrap"),
        (SERIES + 'tests = ["cadf"]', "cadf needs covariates"),
        (SERIES + 'deciding = ["pp"]', "pp is not among the tests"),
        (SERIES + 'fred = "GDP"', "exactly one of file, fred, sdmx and derive"),
        ('[[series]]\nid = "a"\nsdmx = "ECB/RTD"', "Write AGENCY/flow/key"),
        ('[[series]]\nid = "a"\nsdmx = "EZB/RTD/Q"', "unknown SDMX agency 'EZB'"),
        ('[sdmx.ECB]\nurl = "ecb.invalid"', "sdmx.ECB.url: must look like https"),
        (SERIES + 'covariates = ["aa"]', "unknown series 'aa'. Did you mean 'a'"),
        (SERIES + 'match = "*"', "id must hold {name}"),
        ('[series]\nid = "a"', "double brackets"),
        (SERIES + "lags = 4", "lags belongs to a test"),
        (SERIES + 'breaks = ["1973Q1"]', "breaks should be a table .* or 'auto'"),
        (SERIES * 2, "two series have the id 'a'"),
        ('[[series]]\nfile = "a.csv"', "id is missing"),
        ('[[series]]\nid = "a"\nderive = "a + 1"', "circle"),
        ('[[series]]\nid = "a"\nderive = "open(b).read()"', "not a formula"),
        ('[schedule]\ntimezone = "Mars"', "not a time zone"),
        ("warehouse = macro", "not valid TOML.*line 1"),
    ],
)
def test_mistakes_name_the_file_place_and_cause(tmp_path, text, message):
    with pytest.raises(ConfigError, match=f"rootwatch.toml: .*{message}"):
        loaded(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    ['[fred]\napi_key = "s3cret"', 'alerts = "https://s3cret"', '[alerts]\nwebhook = ["s3cret"]'],
)
def test_a_misplaced_secret_is_not_echoed(tmp_path, text):
    with pytest.raises(ConfigError) as caught:
        loaded(tmp_path, text)
    assert "s3cret" not in str(caught.value)


def test_a_series_overrides_the_battery_key_by_key(tmp_path):
    battery = '[battery]\nreps = 99\nseed = 4\noptions.kpss = { lags = 3, kernel = "qs" }\n'
    own = 'trend = "ct"\nreps = 199\noptions.kpss = { lags = 5, bootstrap = "wild" }'
    config = loaded(tmp_path, battery + SERIES + own)
    requests = config.battery_for(config.series[0]).specs(escalate=True)
    kpss = requests["kpss"]
    assert (kpss.method.lags, kpss.method.kernel, kpss.method.trend) == (5, "qs", "ct")
    assert (kpss.resampling.reps, kpss.resampling.seed, kpss.bootstrap) == (199, 4, "wild")
    assert {name for name, r in requests.items() if r.resampling.max_reps} == {"uc_lr", "walk_lr"}


def test_every_commented_line_of_the_template_is_valid(tmp_path):
    lines = (TEMPLATES / "rootwatch.toml").read_text().splitlines()[1:]
    sources = {"file", "fred", "sdmx"}
    for source in sources:
        unwanted = sources - {source} | ({"series"} if source != "file" else set())
        bare = (line.removeprefix("# ") for line in lines)
        text = "\n".join(line for line in bare if line.partition(" =")[0] not in unwanted)
        assert loaded(tmp_path, text).series[0].breaks.mean == ("1973Q1",)


def test_the_recorded_configuration_has_the_battery_that_each_series_gets():
    series = [{"id": "a", "file": "a"}, {"id": "b", "file": "b", "reps": 49}]
    battery = {"reps": 199, "tests": ["adf"], "vintages": "all"}
    given = {"battery": battery, "series": series, "alerts": {"webhook": "https://x.test/s3cret"}}
    recorded = Config.parse(given).as_used()
    used = [(e["reps"], e["tests"], e["vintages"]) for e in json.loads(recorded)["series"]]
    assert used == [(199, ["adf"], "all"), (49, ["adf"], "all")]
    assert "s3cret" not in recorded


def test_the_recorded_configuration_is_the_same_in_every_process():
    """A set's order changes with the process, and each order would be stored anew."""
    options = {name: {} for name in ("adf", "dfgls", "kpss", "lmc", "pp", "uc_lr")}
    given = {"battery": {"options": options}, "series": [{"id": "a", "file": "a"}]}
    (recorded,) = json.loads(Config.parse(given).as_used())["series"]
    assert list(recorded["options"]) == list(options)
