import csv
from datetime import datetime
from pathlib import Path

import pytest

from actorsim import Generator, Network, Queue, attribute, sequence
from actorsim.errors import InputError
from actorsim.scenario import arrival_log, column, load

SCENARIOS = Path(__file__).parents[3] / "scenarios"

# In time order the services are 10, 1 and 4, and the waits 0, 5 and 1.
LOG = """\
at,errand,took,rank
2026-03-03 00:05,advice,0:04:00,0
2026-03-02 23:55,sale,0:10:00,1
2026-03-03 00:00,sale,0:01:00,1
"""
REPLAY = "replay = \"arrival_log('log.csv', 'at', kind='errand', service='took')\""
TIMES = "times = \"column('log.csv', 'at')\""


@pytest.fixture
def scenario(write):
    def scenario(door, service="attribute('service')", log=LOG, more=""):
        write(log, "log.csv")
        return load(
            write(
                f'time_unit = "minutes"\n[nodes.desk]\ntype = "Queue"\nservice = "{service}"\n'
                f'[nodes.door]\ntype = "Generator"\nto = "desk"\n{door}\n{more}'
            )
        )

    return scenario


def test_replay_keeps_each_row_together_across_midnight(scenario):
    result = scenario(REPLAY).run()
    assert result["desk.wait[sale].mean"].mean == 2.5
    assert result["desk.wait[advice].mean"].mean == 1


def test_replay_in_python_with_priorities(write):
    log = arrival_log(
        write(LOG.replace("00:05", "00:02"), "log.csv"),
        "at",
        priority="rank",
        service="took",
        time_unit="minutes",
    )
    net = Network()
    net.add("door", Generator(replay=log, to="desk"))
    net.add("desk", Queue(service=attribute("service"), discipline="priority"))
    assert net.run()["desk.wait.mean"].mean == pytest.approx((0 + 3 + 9) / 3)


@pytest.mark.parametrize("door", [TIMES, REPLAY])
def test_sequence_follows_the_rows_when_the_times_are_sorted(scenario, door):
    result = scenario(door, "sequence(column('log.csv', 'took'))").run()
    assert result["desk.wait.mean"].mean == 2


@pytest.mark.filterwarnings("error")
def test_unsorted_times_in_python_ask_for_sort_by(write):
    path = write(LOG, "log.csv")
    with pytest.warns(UserWarning, match="sort_by="):
        Generator(times=column(path, "at", time_unit="min"))
    times, took = (column(path, name, time_unit="min", sort_by="at") for name in ("at", "took"))
    net = Network()
    net.add("door", Generator(times=times, to="desk"))
    net.add("desk", Queue(service=sequence(took)))
    assert net.run()["desk.wait.mean"].mean == 2


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("by_kind", [False, True])
def test_a_sequence_out_of_step_with_a_log_in_python_gets_a_warning(write, by_kind):
    path = write(LOG, "log.csv")

    def mean_wait(**options):
        took = sequence(column(path, "took", time_unit="min", **options))
        log = arrival_log(path, "at", time_unit="min")
        net = Network()
        net.add("door", Generator(replay=log, kind="any", to="desk"))
        net.add("desk", Queue(service={"any": took} if by_kind else took))
        return net.run()["desk.wait.mean"].mean

    with pytest.warns(UserWarning, match='"took": this sequence has row 2 where the log has row 3'):
        mean_wait()
    assert mean_wait(sort_by="at") == 2


def test_sequence_that_skips_other_rows_than_the_times_is_refused(scenario):
    service = "sequence(column('log.csv', 'took', missing='skip'))"
    with pytest.raises(InputError, match="row 3 is skipped here but not among the arrivals"):
        scenario(TIMES, service, LOG.replace("0:10:00", ""))


def test_two_logs_need_one_clock(scenario, write):
    write("at\n2026-03-03 00:01\n", "late.csv")
    side = "[nodes.side]\ntype = 'Generator'\nto = 'desk'\ntimes = \"column('late.csv', 'at'%s)\""
    with pytest.raises(InputError, match="same start="):
        scenario(TIMES, "2", more=side % "")
    start = ", start='2026-03-02 23:00'"
    shared = scenario(TIMES.replace(")", f"{start})"), "2", more=side % start)
    assert shared.run()["desk.wait.max"].mean == 1


def test_empty_cell_names_scenario_node_file_column_and_row(scenario):
    with pytest.raises(
        InputError, match=r'model.toml: \[nodes.door\] .*log.csv, column "took": row 3 .*missing='
    ):
        scenario(REPLAY, log=LOG.replace("0:10:00", ""))


def test_skipping_drops_the_whole_row(scenario):
    door = REPLAY.replace(")", ", missing='skip')")
    result = scenario(door, log=LOG.replace("0:10:00", "")).run()
    assert (result["desk.served"].mean, result["desk.sojourn.mean"].mean) == (2, 2.5)


def test_unix_times_get_a_warning_of_the_idle_years_before_them(scenario):
    with pytest.warns(UserWarning, match="start=1772439300"):
        scenario(TIMES, "1", "at\n1772439300\n1772439360\n")


def test_sweep_reads_the_file_once(scenario, tmp_path):
    loaded = scenario(REPLAY)
    (tmp_path / "log.csv").unlink()
    assert loaded.with_values({"desk.servers": 2}).run()["desk.wait.mean"].mean == 0


@pytest.mark.parametrize("staff", [1, 2])
def test_shipped_replay_matches_a_direct_calculation(staff):
    free, waits = [0] * staff, []
    with open(SCENARIOS / "pharmacy_log.csv", newline="") as file:
        for row in csv.DictReader(file):
            at = (datetime.fromisoformat(row["arrived"]) - datetime(2026, 3, 6)).total_seconds()
            hours, minutes, seconds = map(int, row["took"].split(":"))
            start = max(at, free.pop(free.index(min(free))))
            free.append(start + 3600 * hours + 60 * minutes + seconds)
            waits.append((start - at) / 60)
    result = load(SCENARIOS / "pharmacy_replay.toml", {"staff": staff}).run()
    assert result["counter.served"].mean == len(waits)
    assert result["counter.wait.mean"].mean == pytest.approx(sum(waits) / len(waits))
