"""`rootwatch serve`."""

import signal
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter, validators

from cli.locate import DEFAULT_CONFIG

_Port = Annotated[int | None, Parameter(validator=validators.Number(gte=0, lte=65535))]


def serve(
    config: Path = DEFAULT_CONFIG,
    *,
    port: _Port = None,
    now: Annotated[bool, Parameter(negative="")] = False,
) -> None:
    """Run the monitor on the configuration's [schedule] until stopped.

    Parameters
    ----------
    config
        The configuration file.
    port
        The port of the Prefect server that is started on 127.0.0.1 when none is configured:
        4200 unless given, and any free one with 0.
    now
        Also run once at start-up.
    """
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):  # being stopped is how this command ends
        from flows.runtime import failures
        from flows.runtime.embedded import prepare_environment
        from rootwatch.config.settings import load
        from rootwatch.errors import ConfigError

        prepare_environment()
        with failures.heard(config):  # as after a reboot, when nobody is watching
            settings = load(config)
            if not settings.series:
                raise ConfigError(f"{config}: it lists no [[series]], so there is nothing to serve")
        from flows.serve import loop as service

        service.serve(config, settings, port, now)
