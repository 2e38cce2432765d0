from dataclasses import replace

import matplotlib
import pytest

from rootwatch.errors import ConfigError
from rootwatch.report.figure import check_plot_path, plot
from rootwatch.verdicts.one_off import one_off


def looked(project, **given):
    return one_off({"id": "x", "file": str(project.folder / "growing.csv"), **given}, None, [], 1)


def test_the_figure_has_its_panels_and_keeps_a_title_as_text(project, tmp_path):
    found = looked(project, tests=["adf", "uc_lr"], reps=19, breaks={"variance": ["2000Q1"]})
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        plot(replace(found, series=r"$\frac$ <script>"), tmp_path / "figure.svg")
    drawn = (tmp_path / "figure.svg").read_text("utf-8")
    for text in (r"$\frac$ &lt;script&gt;", "The standardized series", "its cycle", "Bootstrap"):
        assert text in drawn


@pytest.mark.parametrize(("name", "start"), [("f.png", b"\x89PNG"), ("f.PDF", b"%PDF")])
def test_the_suffix_gives_the_format_even_without_a_bootstrap(project, tmp_path, name, start):
    plot(looked(project, tests=["adf"], reps=0), tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("name", "message"), [("f.jpg", ".png"), ("no/f.png", "no folder"), ("d.png", "not a file")]
)
def test_a_bad_path_is_refused(tmp_path, name, message):
    (tmp_path / "d.png").mkdir()
    with pytest.raises(ConfigError, match=message):
        check_plot_path(tmp_path / name)
