import pytest

from tests.listeners import webhook_server
from tests.projects import Project

pytest.register_assert_rewrite("tests.flows.histories")


@pytest.fixture
def project(tmp_path, prefect_server):
    return Project(tmp_path)


@pytest.fixture
def webhook():
    with webhook_server() as server:
        yield server
