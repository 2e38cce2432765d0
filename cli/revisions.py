"""`rootwatch revisions`."""

import json as json_text
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from cli.locate import DEFAULT_CONFIG, find_warehouse
from rootwatch.errors import UntestableError


def revisions(
    series: str,
    *,
    config: Path = DEFAULT_CONFIG,
    transform: str | None = None,
    release: int = 1,
    after_years: str = "2",
    final_release: int | None = None,
    exclude: Annotated[list[str] | None, Parameter(negative="")] = None,
    json: Annotated[bool, Parameter(negative="")] = False,
    plot: Path | None = None,
) -> None:
    """Show how the early releases of a stored series are revised.

    Parameters
    ----------
    series
        Its id.
    config
        The configuration file, or the warehouse itself.
    transform
        Taken within each vintage, such as dlog100. By default the series' own.
    release
        The early value is that of a period's first, second, ... vintage.
    after_years
        The final value is the one in force so many years after the first release; or "latest".
    final_release
        Take this release as final instead.
    exclude
        auto, none, or spans such as 2020Q1:2021Q2. By default the series' own.
    json
        Print every statistic and revision as JSON.
    plot
        Write a figure to this png, pdf or svg file.
    """
    from rootwatch.config import flags
    from rootwatch.config.recipe import Recipe
    from rootwatch.estimates.revisions import Revisions
    from rootwatch.jobs.releases import releases_of, revisions_of
    from rootwatch.report import figure
    from warehouse.published import reading
    from warehouse.revisions import published_archive

    years = None if after_years == "latest" else after_years
    asked = Revisions.parse(
        {"release": release, "after_years": years, "final_release": final_release}
    )
    if plot:
        figure.check_plot_path(plot)
    with reading(find_warehouse(config)) as connection:
        stored, archive, specification = published_archive(connection, series)
    own = json_text.loads(specification or "{}")
    keys = {key: own[key] for key in own.keys() & Recipe.model_fields.keys()}
    recipe = Recipe.parse(keys | ({"transform": transform} if transform else {}))
    left_out = flags.exclude(exclude) or own.get("exclude", "auto")
    try:
        snapshots = releases_of(stored, archive, recipe)
        found = revisions_of(stored, snapshots, recipe, asked, left_out)
    except UntestableError as error:
        raise UntestableError(f"{series}: {error}") from None
    print(json_text.dumps(found.to_dict(), ensure_ascii=False, indent=1) if json else found)
    if plot:
        figure.save_plot(found, plot)
