"""`rootwatch simulate`."""

import sys
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from cli.output import cell, print_table
from cli.test import Several, Switch
from rootwatch.errors import ConfigError

if TYPE_CHECKING:
    from rootwatch.simulation.display import Block

_WIDTH = 100


def simulate(
    design: str | None = None,
    *,
    series: str | None = None,
    file: Path | None = None,
    list: Switch = False,
    test: Several = None,
    samples: int | None = None,
    reps: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    config: Path | None = None,
    markdown: Switch = False,
    start: str | None = None,
    end: str | None = None,
    transform: str | None = None,
    trend: Literal["n", "c", "ct"] | None = None,
    breaks: Several = None,
) -> None:
    """Measure the size and power of tests, under a design or for your own series.

    Parameters
    ----------
    design
        The name of a shipped design, or a TOML file of your own.
    series
        Fit the null and the alternative to this series of the configuration, or of --file.
    file
        Take the series from this file.
    list
        Show the shipped designs.
    test
        Only these tests, separated by commas.
    samples
        Samples of each process. By default the design's, or 500.
    reps
        Bootstrap draws for each sample; 0 for tabled p-values alone. By default the design's,
        or 199.
    seed
        Seed of the samples and their draws.
    workers
        Threads. By default, one for each core.
    config
        The configuration, whose warehouse stores the rates. By default rootwatch.toml, if any.
    markdown
        Print Markdown.
    start
        With --file: first period.
    end
        With --file: last period.
    transform
        With --file: as for `rootwatch test`.
    trend
        With --file: n, c or ct.
    breaks
        With --file: auto, or known breaks such as mean=1973Q1,variance=1984Q1.
    """
    from flows.runtime.embedded import quiet_prefect
    from rootwatch.config import flags
    from rootwatch.simulation.answer import series_blocks
    from rootwatch.simulation.design import SHIPPED, read_design
    from rootwatch.simulation.display import as_markdown, design_blocks

    if list:
        print_table(("design", "about"), ((name, read_design(name).title) for name in SHIPPED))
        return
    recipe = {"start": start, "end": end, "transform": transform, "trend": trend}
    subject = _subject(series, file, recipe | {"breaks": flags.breaks(breaks)})
    overrides: dict[str, Any] = {"samples": samples, "reps": reps, "seed": seed}
    overrides["tests"] = flags.split(test)
    _check(design, subject, config, overrides, workers)
    with quiet_prefect():
        from flows.simulate import simulate as run

        findings = run(design, subject, config and str(config), workers=workers, **overrides)
    blocks = design_blocks(findings) if design else series_blocks(findings)
    if markdown:
        print("\n\n".join(map(as_markdown, blocks)))
    else:
        _print([findings.study.title or findings.study.name, *blocks])


def _subject(
    series: str | None, file: Path | None, recipe: dict[str, Any]
) -> str | dict[str, Any] | None:
    given = {key: value for key, value in recipe.items() if value is not None}
    if file:
        return {"file": str(file), "series": series, **given}
    for key in given:
        raise ConfigError(f"--{key} applies only with --file")
    return series


def _check(
    design: str | None,
    subject: str | dict[str, Any] | None,
    config: Path | None,
    overrides: dict[str, Any],
    workers: int | None,
) -> None:
    """A mistake shows at once, not after Prefect has started."""
    from cli.locate import DEFAULT_CONFIG
    from rootwatch.bootstrap.engine import count_workers
    from rootwatch.config.settings import load
    from rootwatch.simulation.design import load_study
    from rootwatch.simulation.study import Overrides

    if (design is None) == (subject is None):
        raise ConfigError("give either a design (--list shows them), or --series or --file")
    count_workers(workers)
    parsed = Overrides.parse(overrides)
    if design is not None:
        load_study(design, parsed)
    if config or isinstance(subject, str):
        load(config or DEFAULT_CONFIG)


def _print(blocks: Iterable["Block"]) -> None:
    from rootwatch.simulation.display import Heading, TextTable

    for number, block in enumerate(blocks):
        sys.stdout.write("\n" * (number > 0))
        if isinstance(block, TextTable):
            print_table([cell(name) for name in block.header], block.rows)
        elif isinstance(block, Heading):
            print(cell(block.text), "=" * len(block.text), sep="\n")
        else:
            print(textwrap.fill(cell(block), _WIDTH))
