"""`rootwatch run`."""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from cli.locate import DEFAULT_CONFIG
from cli.output import cell
from cli.status import print_verdicts

if TYPE_CHECKING:
    from rootwatch.config.settings import Config
    from warehouse.runs import Summary


def run(
    config: Path = DEFAULT_CONFIG, *, test_alert: Annotated[bool, Parameter(negative="")] = False
) -> int:
    """Ingest, test what is not yet tested, publish, and alert.

    Parameters
    ----------
    config
        The configuration file.
    test_alert
        Only send a test message through each channel in [alerts].
    """
    from flows.runtime import failures
    from flows.runtime.embedded import prepare_environment
    from rootwatch.config.file import locate
    from rootwatch.config.settings import load
    from rootwatch.errors import ConfigError

    prepare_environment()
    if test_alert:
        return _test_alert(config, load(config))
    try:
        with failures.heard(config):
            settings = load(config)  # a mistake shows at once, not after Prefect has started
            if not settings.series:
                raise ConfigError(f"{config}: it lists no [[series]], so there is nothing to run")
            summary = _monitor(config, settings)
    except failures.PartialRunError as error:
        summary = error.summary
    print_verdicts(locate(config, settings.warehouse))
    if settings.panels:
        print_panels(locate(config, settings.warehouse))
    print(f"\n{summary.n_vintages} new vintage(s) stored, {summary.n_computed} test(s) computed.")
    for failure in summary.failures:
        print(f"rootwatch: failed: {failure}", file=sys.stderr)
    return 1 if summary.failures else 0


def _monitor(config: Path, settings: "Config") -> "Summary":
    from flows.runtime import idle, warm_up
    from flows.runtime.embedded import quiet_prefect
    from flows.runtime.progress import say
    from rootwatch.methods.compile_ahead import announcing

    digest = idle.inputs_digest(config, settings)
    if summary := idle.run_if_idle(config, settings, digest):
        return summary
    blocks = bool(settings.alerts.block or settings.fred.key_block)
    with announcing(say), quiet_prefect(warm_up.steps(settings), blocks), idle.having_seen(digest):
        from flows.monitor import monitor

        return monitor(str(config))


def _test_alert(config: Path, settings: "Config") -> int:
    from flows.runtime.delivery import send_test_alert
    from flows.runtime.embedded import quiet_prefect
    from rootwatch.errors import ConfigError

    if settings.alerts.channels() == ["prefect"]:
        raise ConfigError(f"{config}: [alerts] names no webhook, email or block")
    with quiet_prefect() if settings.alerts.block else nullcontext():
        refusals = send_test_alert(config, settings.alerts)
    for channel, reason in refusals.items():
        print(f"{channel}: {f'failed ({reason})' if reason else 'sent'}")
    return 1 if any(refusals.values()) else 0


def print_panels(warehouse: Path) -> None:
    from warehouse.group_reporting import panel_reports
    from warehouse.published import reading

    with reading(warehouse) as connection:
        panels = panel_reports(connection, None, None)
    for panel in panels:
        print(f"\n{cell(panel.title)}, as known on {panel.vintage}:")
        for sentence in filter(None, (panel.finding({}), panel.beside_the_mean)):
            print(f"  {cell(sentence)}")
