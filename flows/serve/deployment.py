"""A configuration's deployment on the Prefect server: its schedule, and the runs that fall due."""

import hashlib
import re
import socket
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any, Self
from uuid import UUID
from zoneinfo import ZoneInfo

from croniter import croniter
from prefect import State  # by this name, older releases finish defining their models
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.actions import DeploymentScheduleCreate
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import StateType
from prefect.client.schemas.schedules import CronSchedule
from prefect.states import Cancelled, Crashed, Pending

from rootwatch import __version__
from rootwatch.config.operations import Schedule
from rootwatch.errors import ConfigError

FLOW = "rootwatch-monitor"

_UNDER_WAY = [StateType.PENDING, StateType.RUNNING, StateType.CANCELLING]
_FINISHED = [StateType.COMPLETED, StateType.FAILED, StateType.CRASHED, StateType.CANCELLED]
_DELETED_AT_ONCE = 50


def checked(schedule: Schedule, config_file: Path) -> CronSchedule:
    where = f"{config_file}: schedule"
    try:
        CronSchedule(cron=schedule.cron)
        # Schedulers disagree on whether a sixth field is the second, and where it goes.
        if len(schedule.cron.split()) > 5:
            raise ValueError
    except ValueError:
        raise ConfigError(
            f"{where}.cron: {schedule.cron!r} is not a cron schedule. Give five fields (minute, "
            'hour, day, month, weekday), as in "30 7 * * 1-5" for 07:30 from Monday to Friday.'
        ) from None
    try:
        cron = CronSchedule(cron=schedule.cron, timezone=schedule.timezone)
    except ValueError:
        raise ConfigError(f"{where}.timezone: Prefect lacks {schedule.timezone!r}") from None
    try:
        next_time(cron)
    except ValueError:
        raise ConfigError(f"{where}.cron: {schedule.cron!r} names a day that never comes") from None
    return cron


def local_time(cron: CronSchedule) -> datetime:
    return datetime.now(ZoneInfo(str(cron.timezone)))


def next_time(cron: CronSchedule) -> datetime:
    when: datetime = croniter(cron.cron, local_time(cron)).get_next(datetime)
    return when


def time_before(cron: CronSchedule, moment: datetime) -> datetime:
    start = moment.astimezone(ZoneInfo(str(cron.timezone)))
    when: datetime = croniter(cron.cron, start).get_prev(datetime)
    return when


def name_for(config_file: Path) -> str:
    """Readable, and distinct for each file on each machine."""
    place = hashlib.sha256(f"{socket.gethostname()}:{config_file}".encode()).hexdigest()[:8]
    return re.sub(r"\W+", "-", f"{config_file.parent.name}-{config_file.stem}-{place}").strip("-")


@dataclass(frozen=True)
class Deployment:
    """It has no concurrency limit, as a slot can outlive a killed run. One process serves it."""

    client: SyncPrefectClient
    id: UUID

    @classmethod
    def register(cls, client: SyncPrefectClient, config_file: Path, cron: CronSchedule) -> Self:
        created = client.create_deployment(
            client.create_flow_from_name(FLOW),
            name_for(config_file),
            version=__version__,
            schedules=[DeploymentScheduleCreate(schedule=cron, active=True)],
            parameters={"config": str(config_file)},
            entrypoint="flows.monitor.monitor",
            paused=False,
        )
        return cls(client, created)

    def pause(self) -> None:
        # The client of older releases has no method for it.
        self.client.request(
            "POST", "/deployments/{id}/pause_deployment", path_params={"id": self.id}
        )

    def request_run(self) -> None:
        self.client.create_flow_run_from_deployment(self.id)

    def skip_missed(self, keep: int = 0) -> list[UUID]:
        """Cancel the schedule's due runs but the `keep` newest. Returns all that are still due."""
        while True:  # the server gives a page at a time
            due = self.client.get_scheduled_flow_runs_for_deployments([self.id], datetime.now(UTC))
            missed = [run.id for run in reversed(due) if "auto-scheduled" in run.tags][keep:]
            if not missed:
                return [run.id for run in due]
            for run_id in missed:
                skipped: State[None] = Cancelled(name="Skipped", message="Its time had passed.")
                self.client.set_flow_run_state(run_id, skipped, force=True)

    def claim_next(self) -> UUID | None:
        """One run makes up for all the scheduled times that passed during a run or a sleep."""
        for run_id in self.skip_missed(keep=1):
            state: State[None] | None = self.client.set_flow_run_state(run_id, Pending()).state
            if state and state.is_pending():
                return run_id
        return None

    def is_cancelled(self, run_id: UUID) -> bool:
        state = self.client.read_flow_run(run_id).state
        return bool(state and (state.is_cancelling() or state.is_cancelled()))

    def close_unfinished(self, **among: object) -> None:
        """With no run alive, end those that the server takes to be, and their subflows."""
        among = among or {"deployment_id": {"any_": [self.id]}}
        wanted = FlowRunFilter.model_validate({**among, "state": {"type": {"any_": _UNDER_WAY}}})
        for run in self.client.read_flow_runs(flow_run_filter=wanted):
            self.close_unfinished(parent_flow_run_id={"any_": [run.id]})
            ending = Cancelled if run.state_type == StateType.CANCELLING else Crashed
            self.client.set_flow_run_state(run.id, ending(message="Its process ended."), force=True)

    def forget_older_than(self, age: timedelta) -> None:
        """Delete its finished runs, and with them their subflows, tasks and logs."""
        old = {
            "deployment_id": {"any_": [self.id]},
            "expected_start_time": {"before_": datetime.now(UTC) - age},
            "state": {"type": {"any_": _FINISHED}},
        }
        self._delete(old)

    def _delete(self, among: dict[str, Any]) -> None:
        """One page of them, so that a long history never holds up the next run."""
        wanted = FlowRunFilter.model_validate(among)
        for run in self.client.read_flow_runs(flow_run_filter=wanted, limit=_DELETED_AT_ONCE):
            self._delete({"parent_flow_run_id": {"any_": [run.id]}})
            self.client.delete_flow_run(run.id)
