"""The monitor flow: ingest, test, publish, alert. `rootwatch run` is one run of it."""

from pathlib import Path

from prefect import flow

from flows.battery import battery
from flows.ingest import ingest
from flows.report import report
from flows.runtime import failures, idle
from flows.runtime.alerting import raise_run_alerts, raise_source_alerts
from flows.runtime.delivery import deliver
from flows.runtime.showing import run_name
from flows.session import MONITOR, Session, open_session
from rootwatch.errors import RootwatchError
from warehouse import vintages
from warehouse.runs import Summary


@flow(name=MONITOR, flow_run_name=run_name("monitor"), persist_result=False)
def monitor(config: str | Path = "rootwatch.toml") -> Summary:
    """Bring the configuration's warehouse up to date, and say what changed."""
    with failures.heard(Path(config)), open_session(config) as session:
        watched = set(vintages.owners(session.writer))
        session.stage(ingest)
        raise_source_alerts(session, watched)
        of_sources = len(session.summary.failures)
        session.stage(battery)
        session.show_verdicts()
        if session.config.report:
            _report(session)
        idle.mark_if_settled(session)
        raise_run_alerts(session, session.summary.failures[of_sources:])
        deliver(session)
        failures.clear_note(session.config_file)
    failures.send_heartbeat(session.config.alerts)
    return session.summary


def _report(session: Session) -> None:
    session.publish()
    try:
        report(str(session.config_file))
    except RootwatchError as error:
        session.fail(f"the report was not written: {error}")
