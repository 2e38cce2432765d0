"""Every public name has a whole help page, whose example runs, and the reference is current."""

import doctest
import inspect
import runpy
from pathlib import Path

import pytest
from numpydoc.docscrape import NumpyDocString

import rootwatch as rw

DOCS = Path(__file__).parents[1] / "docs"
PUBLIC = {name: getattr(rw, name) for name in rw.__all__}


@pytest.mark.parametrize("name", [name for name in PUBLIC if inspect.isfunction(PUBLIC[name])])
def test_a_page_explains_every_parameter(name):
    page = NumpyDocString(inspect.getdoc(PUBLIC[name]))
    explained = {n.strip("* ") for item in page["Parameters"] for n in item.name.split(",")}
    assert explained >= set(inspect.signature(PUBLIC[name]).parameters)
    assert page["Returns"] and page["Raises"] and page["Examples"]
    assert name == "read" or page["References"]


@pytest.mark.parametrize("name", [name for name in PUBLIC if ">>>" in PUBLIC[name].__doc__])
def test_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert attempted and not failed


def test_the_reference_is_current():
    built = runpy.run_path(str(DOCS / "build_api.py"))["build"]()
    assert (DOCS / "reference/api.md").read_text("utf-8") == built, "run python docs/build_api.py"


def test_the_notebook_runs():
    import nbclient
    import nbformat

    notebook = nbformat.read(DOCS / "tour.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=str(DOCS), timeout=600)
    shown = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", ())]
    assert any("Verdict: stationary" in data.get("text/html", "") for data in shown)
