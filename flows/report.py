"""The report flow. It only reads the published warehouse, so it takes no lock."""

from pathlib import Path

from prefect import flow

from flows.runtime.showing import run_name
from rootwatch.config.file import locate
from rootwatch.config.settings import load
from rootwatch.report.output import default_path
from warehouse.export import write_report


@flow(name="rootwatch-report", flow_run_name=run_name("report"), persist_result=False)
def report(config: str | Path = "rootwatch.toml", output: str | None = None) -> str:
    """Write the report and return its path. `output` is relative to the configuration."""
    file = Path(config).absolute()
    settings = load(file)
    path = default_path(file, output or settings.report, None)
    write_report(locate(file, settings.warehouse), path, config=file)
    return str(path)
