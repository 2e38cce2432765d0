import pytest

from tests.projects import Project


@pytest.fixture
def project(tmp_path, prefect_server):
    return Project(tmp_path)
