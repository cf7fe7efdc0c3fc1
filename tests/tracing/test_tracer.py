import gzip
import io
import json
import logging
import os

import attrs
import pytest
import structlog
from models import network
from worked_traces import classroom

from actorsim import (
    Batch,
    Fork,
    Generator,
    Join,
    Measure,
    Observer,
    Process,
    Queue,
    Router,
    Simulation,
    Sink,
    Trace,
    Tracer,
    Unbatch,
    exponential,
    on,
    sequence,
)
from actorsim.errors import InputError, SimulationError
from actorsim.tracing import Visit
from actorsim.tracing.chart import sequence_chart
from actorsim.tracing.opening import opening_events

pytestmark = pytest.mark.filterwarnings("error::actorsim.tracing.TraceWarning")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.jsonl"


def three_processes():
    return network(
        source=Generator(times=[3, 11], to="queue"),
        queue=Queue(service=sequence([9, 2]), to="exit"),
        probe=Measure(target="queue", interval=10),
        exit=Sink(),
    )


def busy_shop():
    return network(
        door=Generator(interarrival=exponential(mean=1), to="till"),
        till=Queue(service=exponential(mean=1), patience=2, to="wrap"),
        wrap=Queue(service=exponential(mean=1), capacity=1, when_full="block"),
    )


@attrs.define
class Alarm(Process):
    """Is set for 10, and turned off at 4."""

    payload: object = None
    fails: bool = False
    ring: object = attrs.field(init=False, default=None)

    def start(self):
        self.log("set", at=10)
        self.ring = self.send(self, "ring", at=10)
        self.send(self, "off", self.payload, at=4)

    @on("off")
    def off(self, signal):
        self.cancel(self.ring)
        self.log("quiet", event="mine", time=-1)
        if self.fails:
            raise KeyError("snooze")


def test_the_file_holds_the_run_as_worked_out_on_paper(path):
    three_processes().run(until=15, trace=path)
    header, *events, end = map(json.loads, path.read_text().splitlines())
    expected = classroom()
    expected[3]["payload"] = "in_system"
    assert events == expected
    assert (header["format"], header["seed"], header["replication"]) == (1, 1, 1)
    assert header["processes"] == ["source", "queue", "probe", "exit"]
    assert end == {"event": "end", "time": 15, "outcome": "finished"}


def test_gzip_holds_the_same_lines(path, tmp_path):
    for target in (path, tmp_path / "run.jsonl.gz"):
        busy_shop().run(until=50, trace=target)
    assert gzip.decompress(target.read_bytes()) == path.read_bytes()


def test_log_lines_and_cancellations_carry_time_process_and_signal(path):
    network(alarm=Alarm()).run(trace=path)
    first, _, cancel, last = Trace(path)
    assert (first["time"], first["signal"], first["fields"]) == (0, None, {"at": 10})
    assert [cancel[key] for key in ("event", "id", "time", "due", "cause")] == [
        "cancel",
        1,
        4,
        10,
        2,
    ]
    assert last == {
        "event": "log",
        "time": 4,
        "process": "alarm",
        "signal": "off",
        "cause": 2,
        "customer": None,
        "message": "quiet",
        "fields": {"event": "mine", "time": -1},
    }


def test_the_chosen_replication_is_the_one_that_runs_without_tracing(path):
    settings = {"until": 100, "replications": 3, "seed": 7}
    traced = busy_shop().run(**settings, trace=Tracer(path, replication=2))
    untraced = busy_shop().run(**settings)
    assert json.loads(traced.to_json())["points"] == json.loads(untraced.to_json())["points"]
    counts = untraced["door.generated"].values
    assert len(set(counts)) == 3
    assert Trace(path).summary()["door", "till", "customer"] == counts[1]


@pytest.mark.parametrize(
    "filters",
    [
        {"process": "wr*"},
        {"signal": ["renege", "acc?pted"]},
        {"signal": "re*", "process": "till"},
        {"start": 10, "end": 20},
    ],
)
def test_filters_keep_the_same_events_when_writing_as_when_reading(path, tmp_path, filters):
    busy_shop().run(until=50, trace=path)
    busy_shop().run(until=50, trace=Tracer(tmp_path / "part.jsonl", **filters))
    part = list(Trace(tmp_path / "part.jsonl"))
    assert part == list(Trace(path).events(**filters))
    assert 0 < len(part) < len(list(Trace(path)))


class Touchy:
    shown = 0

    def __repr__(self):
        Touchy.shown += 1
        raise RuntimeError


@attrs.define
class Sender(Alarm):
    def start(self):
        self.payload = Touchy()
        super().start()


def test_a_payload_is_shown_only_if_it_passes_the_filter_and_cannot_end_the_run(path):
    before = Touchy.shown
    network(alarm=Sender()).run(trace=Tracer(path, signal="ring"))
    assert Touchy.shown == before
    network(alarm=Sender()).run(trace=path)
    assert Trace(path).last()["payload"] == "<Touchy: showing it raised RuntimeError>"


def test_any_name_and_kind_survive_the_file(path):
    odd = 'é"\\\u2028'
    with Tracer(path) as tracer:
        simulation = Simulation(
            network(é=Generator(times=[1], kind=odd, to="q"), q=Sink()), observers=[tracer]
        )
        simulation.run()
    last = Trace(path).last()
    assert (last["sender"], last["payload"]) == ("é", {"kind": odd})


def test_logging_is_silent_and_leaves_the_global_set_up_alone(path, capsys, caplog):
    structlog.reset_defaults()
    caplog.set_level(logging.DEBUG)
    network(alarm=Alarm()).run()
    network(alarm=Alarm()).run(trace=path)
    assert capsys.readouterr() == ("", "")
    assert not caplog.records
    assert not structlog.is_configured()


def test_a_structlog_logger_gets_the_lines_of_the_file(path):
    network(alarm=Alarm()).run(trace=path)
    with structlog.testing.capture_logs() as captured:
        network(alarm=Alarm()).run(trace=structlog.get_logger())
    levels = [event.pop("log_level") for event in captured]
    assert captured == list(map(json.loads, path.read_text().splitlines()))
    assert levels == ["debug", "info", "debug", "debug", "info", "debug"]


def test_a_logging_logger_gets_log_lines_as_info_and_signals_as_debug(caplog):
    logger = logging.getLogger("model")
    with caplog.at_level(logging.INFO):
        network(alarm=Alarm()).run(trace=logger)
    assert caplog.messages == ["t=0 alarm: set at=10", 't=4 alarm: quiet event="mine" time=-1']
    assert caplog.records[1].trace["signal"] == "off"
    with caplog.at_level(logging.DEBUG):
        network(alarm=Alarm()).run(trace=logger)
    assert "t=4 alarm -> alarm: off (id 2) sent at 0" in caplog.messages


def test_a_logger_adapter_keeps_the_event_beside_its_own_fields(caplog):
    inner = logging.LoggerAdapter(logging.getLogger("model"), {"site": "north"})
    with caplog.at_level(logging.INFO):
        network(alarm=Alarm()).run(trace=logging.LoggerAdapter(inner, {"shift": 2}))
    record = caplog.records[1]
    assert (record.trace["signal"], record.site, record.shift) == ("off", "north", 2)


def test_a_stream_gets_aligned_lines_as_they_happen():
    stream = io.StringIO()
    simulation = Simulation(three_processes(), observers=[Tracer(stream)])
    simulation.run(3)
    titles, *lines = stream.getvalue().splitlines()
    assert [line.index("->") + 3 for line in lines] == [titles.index("receiver")] * 2


def test_a_failure_leaves_a_whole_trace_and_says_how_to_replay(path):
    with pytest.raises(SimulationError) as caught:
        network(alarm=Alarm(fails=True)).run(trace=path)
    assert Trace(path).last()["signal"] == "off"
    end = json.loads(path.read_text().splitlines()[-1])
    assert (end["outcome"], end["error"]) == ("failed", str(caught.value))
    recent, replay = caught.value.__notes__
    assert "alarm  ->  alarm  off" in recent
    assert 'trace=Tracer("failure.jsonl", replication=1)' in replay


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_not_blamed_on_the_model():
    with pytest.raises(OSError, match=r"No space.*/dev/full"):
        busy_shop().run(until=1000, trace="/dev/full")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"process": "til"}, 'Did you mean "till"'),
        ({"replication": 3}, "replication 3: the run has only 2"),
        ({"replication": 0}, "1 or more"),
        ({"point": 2}, "point 2: the run has only 1"),
        ({"start": 2, "end": 1}, "after its end"),
    ],
)
def test_a_wrong_setting_is_refused_and_the_old_trace_kept(path, options, message):
    path.write_text("old")
    with pytest.raises(InputError, match=message):
        busy_shop().run(until=5, replications=2, trace=Tracer(path, **options))
    assert path.read_text() == "old"


@pytest.mark.parametrize("to", [True, 3, io.BytesIO(), ["run.jsonl"]])
def test_what_cannot_take_a_trace_is_refused(to):
    with pytest.raises(InputError, match="a trace goes to"):
        Tracer(to)


def test_a_file_that_would_never_be_closed_is_refused(path):
    with pytest.raises(InputError, match="with Tracer"):
        Simulation(busy_shop(), observers=[Tracer(path)])


def test_journeys_agree_with_the_records_of_the_same_run(path):
    visits = []

    class Records(Observer):
        def visited(self, node, visit):
            visits.append((visit.customer.id, Visit(node, visit.arrived, visit.left)))

    net = network(
        door=Generator(interarrival=exponential(mean=1), limit=60, to="till"),
        till=Queue(service=exponential(mean=0.7), patience=2, capacity=3, to="fork"),
        fork=Router(to=["wrap", "till"], probabilities=[1, 0]),
        wrap=Queue(service=exponential(mean=1), capacity=1, when_full="block"),
    )
    with Tracer(path) as tracer:
        Simulation(net, observers=[tracer, Records()]).complete()
    told = [(n, visit) for n in range(1, 61) for visit in Trace(path).visits(n)]
    assert any(visit.blocked for _, visit in told)
    at_queues = [(n, attrs.evolve(v, blocked=0)) for n, v in told if v.node in ("till", "wrap")]
    assert at_queues == sorted(visits, key=lambda pair: pair[0])


def test_a_forked_or_batched_customer_makes_one_stay_of_it(path):
    network(
        door=Generator(times=[1, 2], to="fork"),
        fork=Fork(to=["a", "b"]),
        a=Queue(service=1, to="join"),
        b=Queue(service=3, to="join"),
        join=Join(to="pack"),
        pack=Batch(size=2, to="oven"),
        oven=Queue(service=10, to="unpack"),
        unpack=Unbatch(),
    ).run(trace=path)
    assert Trace(path).journey(1).visits[1:] == (
        Visit("fork to join", 1, 4),
        Visit("pack to unpack", 4, 17),
    )


@attrs.define
class Parent(Process):
    def start(self):
        for _ in range(3):
            self.spawn(Alarm())


def test_spawned_processes_can_be_chosen_by_name_and_are_counted_together(path):
    network(home=Parent()).run(trace=Tracer(path, process="home.alarm[2]"))
    assert Trace(path).last()["receiver"] == "home.alarm[2]"
    network(home=Parent()).run(trace=path)
    assert len(list(Trace(path).events(process="*.alarm[2]", signal="ring"))) == 1
    assert Trace(path).summary() == {("home.alarm[*]", "home.alarm[*]", "off"): 3}


def test_the_opening_chart_holds_the_first_signals():
    assert sequence_chart(opening_events(three_processes(), signals=4)).count("data-id") == 4
    assert sequence_chart(opening_events(three_processes(), until=11)).count("data-id") == 7
