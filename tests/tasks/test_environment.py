import os
import sqlite3
from contextlib import closing
from urllib.request import proxy_bypass

import pytest

from tasks import environment


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    plain = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("PREFECT_") and not name.lower().endswith("_proxy")
    }
    monkeypatch.setattr(os, "environ", plain | {"PREFECT_HOME": str(tmp_path)})
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("variable", ["HTTPS_PROXY", "http_proxy", "ALL_PROXY"])
def test_loopback_goes_to_no_proxy(variable):
    os.environ |= {variable: "socks://proxy.invalid:1", "NO_PROXY": "bank.invalid"}
    environment.prepare()
    assert os.environ[variable] == "socks5://proxy.invalid:1"
    hosts = ("127.0.0.1:4200", "localhost", "bank.invalid", "agency.invalid")
    assert [bool(proxy_bypass(host)) for host in hosts] == [True, True, True, False]


@pytest.mark.parametrize(("revision", "spare"), [("9725c1cbee35", False), ("ffffffffffff", True)])
def test_a_database_of_a_newer_prefect_is_left_alone(home, revision, spare):
    with closing(sqlite3.connect(home / "prefect.db")) as connection:
        connection.execute(f"CREATE TABLE alembic_version AS SELECT '{revision}' AS version_num")
    environment.prepare()
    assert (environment.uses_spare_database(), environment.names_database()) == (spare, False)


@pytest.mark.parametrize(
    ("file", "text", "named"),
    [
        ("profiles.toml", "active = 'a'\n[profiles.a]\nPREFECT_API_URL = 'x'", True),
        ("profiles.toml", "active = 'a'\n[profiles.b]\nPREFECT_API_URL = 'x'", False),
        ("prefect.toml", "[api]\nurl = 'x'", True),
        ("pyproject.toml", "[tool.prefect]\napi.url = 'x'", True),
        (".env", "PREFECT_API_URL=x", True),
    ],
)
def test_a_server_is_found_wherever_prefect_looks(home, file, text, named):
    (home / file).write_text(text)
    assert environment.names_server() == named
