"""What a run does must depend on the news, and not on the size of the monitor."""

from collections import Counter

import pytest

from rootwatch.config.battery import Battery
from tests.flows.histories import Monitor, day, values
from warehouse import results

pytestmark = [
    pytest.mark.usefixtures("prefect_server"),
    pytest.mark.filterwarnings("ignore:Logger 'prefect.task_runs' attempted"),  # outside a flow
]
OTHERS = "".join(
    f'[[series]]\nid = "other{n}"\nfile = "other.csv"\nstart = {1961 + n}\noverdue_days = 0\n'
    for n in range(4)
)
WATCHED = '[[series]]\nid = "s"\nfile = "drop"\noverdue_days = 0\nhold = false\n'


def work_for_a_release(monitor):
    work, spec, outcomes = Counter(), Battery.spec, results.outcomes

    def counted_spec(*arguments):
        work["tests set up"] += 1
        return spec(*arguments)

    def counted_outcomes(*arguments):
        work["outcomes read"] += len(found := outcomes(*arguments))
        return found

    monitor.write("other.csv", {day(0): values("slow")})
    monitor.write(f"drop/{day(0)}.csv", values("calm"))
    assert monitor.run().failures == []
    monitor.write(f"drop/{day(1)}.csv", values("calm", 1))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Battery, "spec", counted_spec)
        patch.setattr(results, "outcomes", counted_outcomes)
        work["computed"] = monitor.run().n_computed
    return work


def test_untouched_series_add_no_work_and_idle_runs_no_settings(tmp_path):
    small = work_for_a_release(Monitor(tmp_path / "small").configure(WATCHED))
    monitor = Monitor(tmp_path / "large").configure(WATCHED + OTHERS)
    assert work_for_a_release(monitor) == small
    assert len(+small) == 3

    monitor.run()
    assert monitor.column("SELECT count(*) FROM _rootwatch.configurations") == [1]
    monitor.configure(WATCHED).run()
    query = "SELECT json_array_length(configuration, '$.series') FROM runs ORDER BY started_at"
    assert monitor.column(query) == [5, 5, 5, 1]
