import csv
import sys
from concurrent.futures import ThreadPoolExecutor

import attrs
import pyarrow.parquet
import pytest
from models import ROOT, network

from actorsim import (
    Acquire,
    Assign,
    Batch,
    Buffer,
    Delay,
    Fork,
    Gate,
    Generator,
    InputError,
    Join,
    Machine,
    Pool,
    Port,
    Process,
    Queue,
    Release,
    Sequential,
    Sink,
    Stock,
    Take,
    Unbatch,
    load,
    on,
    run,
    sequence,
)
from actorsim.cli import main

RELEASED = "replication,customer,kind,node,arrived,started,finished,left,outcome"


def stays(records):
    return [(r["customer"], r["node"], r["arrived"], r["left"], r["outcome"]) for r in records]


@attrs.define
class Conveyor(Process):
    to: Port

    @on("customer")
    def carry(self, signal):
        self.send(self.to, "customer", signal.payload, after=2)


@attrs.define
class Worker(Sequential):
    def run(self):
        while True:
            customer = (yield self.wait("customer")).payload
            yield self.hold(3)
            self.dispose(customer)


@attrs.define
class Agency(Process):
    @on("customer")
    def hire(self, signal):
        self.send(self.spawn(Worker()), "customer", signal.payload)


def test_visits_to_custom_nodes_last_until_the_customer_has_moved_on():
    net = network(
        door=Generator(times=[0, 1, 2], to="belt"), belt=Conveyor(to="bench"), bench=Worker()
    )
    assert stays(net.run(until=9, records=True, record_nodes="b*").records) == [
        (1, "belt", 0, 2, "served"),
        (2, "belt", 1, 3, "served"),
        (3, "belt", 2, 4, "served"),
        (1, "bench", 2, 5, "served"),
        (2, "bench", 3, 8, "served"),
        (3, "bench", 4, None, "inside"),
    ]
    belt = list(net.run(until=9, records=True, record_nodes="belt").records)
    assert [(r["left"], r["started"], r["server"]) for r in belt] == [
        (time, None, None) for time in (2, 3, 4)
    ]
    assert not list(net.run(until=9, records=True).records)


def test_time_with_a_spawned_process_counts_towards_its_node():
    net = network(door=Generator(times=[1], to="agency"), agency=Agency())
    records = net.run(records=True, record_nodes="agency").records
    assert stays(records) == [(1, "agency", 1, 4, "served")]


@attrs.define
class Labeller(Process):
    to: Port
    labels: list

    @on("customer")
    def label(self, signal):
        signal.payload.attributes.update(self.labels[signal.payload.id - 1])
        self.send(self.to, "customer", signal.payload)


def labelled(*labels):
    return network(
        door=Generator(times=range(len(labels)), to="label"),
        label=Labeller(to="desk", labels=list(labels)),
        desk=Queue(service=0.5),
    )


@pytest.mark.parametrize("name", ["visits.csv", "visits.parquet"])
def test_each_attribute_gets_a_column_of_its_type_whenever_it_first_comes(tmp_path, name):
    net = labelled(
        {"count": 1, "size": 2, "mixed": 1},
        {"count": 2, "size": 0.1, "mixed": "NA", "=rush": True, "node": "=1+1", "way": ["a", 1]},
    )
    records = net.run(records=tmp_path / name, record_nodes="desk").records
    first, second = (dict(list(row.items())[10:]) for row in records)
    nothing = {"=rush": None, "attribute.node": None, "way": None}
    assert repr(first) == repr({"count": 1, "size": 2.0, "mixed": "1", **nothing})
    assert list(second.values()) == [2, 0.1, "NA", True, "=1+1", '["a", 1]']
    table = records.to_pandas()
    assert list(table.columns) == [*RELEASED.split(","), "server", *first]
    assert list(table.iloc[1, 10:]) == list(second.values())


def test_no_attribute_becomes_a_formula_and_a_long_one_is_kept_whole(tmp_path):
    net = labelled({"=a": "@b", "c": -1, "long": "x" * 200_000})
    limit = csv.field_size_limit()
    records = net.run(records=tmp_path / "v.csv", record_nodes="desk").records
    header, row = (tmp_path / "v.csv").read_text().splitlines()
    assert header == f"{RELEASED},server,'=a,c,long"
    assert row.split(",")[10:12] == ["'@b", "-1"]
    assert len(next(iter(records))["long"]) == 200_000
    assert csv.field_size_limit() == limit


def test_attributes_are_those_at_the_end_of_the_visit():
    net = network(
        door=Generator(times=[0], attributes={"stage": "raw"}, to="a"),
        a=Queue(service=1, to="mark"),
        mark=Assign(attributes={"stage": "cut"}, to="b"),
        b=Queue(service=1),
    )
    records = net.run(records=True, record_nodes=["a", "b"]).records
    assert [row["stage"] for row in records] == ["raw", "cut"]


def desk(room=0):
    return network(
        door=Generator(times=[1, 2, 5], kind="=k", to="desk"),
        desk=Queue(service=sequence([2.5, 9, 9]), waiting_room=room),
    )


def test_parquet_has_numbers_as_numbers_and_text_as_it_is(tmp_path):
    run(desk, until=6, sweep={"room": [0, 1]}, records=tmp_path / "v.PARQUET")
    table = pyarrow.parquet.read_table(tmp_path / "v.PARQUET")
    assert table.column_names == [*RELEASED.split(","), "room"]
    assert [tuple(row.values()) for row in table.to_pylist()[:3]] == [
        (1, 2, "=k", "desk", 2, None, None, 2, "rejected", 0),
        (1, 1, "=k", "desk", 1, 1, 3.5, 3.5, "served", 0),
        (1, 3, "=k", "desk", 5, 5, None, None, "inside", 0),
    ]
    assert [path.name for path in tmp_path.iterdir()] == ["v.PARQUET"]


def test_parquet_without_any_visit_still_has_its_columns(tmp_path):
    desk().run(until=0.5, records=tmp_path / "v.parquet")
    assert pyarrow.parquet.read_table(tmp_path / "v.parquet").shape == (0, 9)


def test_parquet_without_pyarrow_is_refused_before_the_run(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match="need pyarrow"):
        labelled({}).run(records=tmp_path / "v.parquet", progress=pytest.fail)
    assert not list(tmp_path.iterdir())


def test_a_failed_run_leaves_an_earlier_parquet_file_alone(tmp_path):
    (tmp_path / "v.parquet").write_text("old")
    with pytest.raises(Exception, match="not iterable"):
        labelled({}, 1).run(records=tmp_path / "v.parquet", record_nodes="desk")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"records": True, "record_nodes": "dsk"}, 'Did you mean "desk"'),
        ({"records": True, "record_nodes": [3]}, "names or patterns"),
        ({"record_nodes": "desk"}, "needs records"),
    ],
)
def test_a_wrong_choice_of_nodes_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        desk().run(until=5, **options)


def test_a_node_at_which_no_time_passes_is_warned_of():
    net = network(door=Generator(times=[1], to="exit"), exit=Sink())
    warnings = net.run(records=True, record_nodes="exit").warnings
    assert '"exit" has no records, since customers spend no time there' in warnings


def test_the_command_takes_several_patterns_and_needs_a_file(tmp_path, capsys):
    command = ["run", str(ROOT / "scenarios" / "production_sequential.toml"), "--until=200"]
    command += ["--record-node", "first", "--record-node", "sec*", "--replications=2"]
    assert main(command) == 2
    assert "--record-node needs --records" in capsys.readouterr().err
    assert main([*command, "--records", str(tmp_path / "v.csv")]) == 0
    with open(tmp_path / "v.csv", newline="") as file:
        assert {row["node"] for row in csv.DictReader(file)} == {"first", "second"}


def test_every_built_in_type_at_which_time_passes_has_records():
    net = network(
        door=Generator(times=[0, 1], to="gate"),
        gate=Gate(open=[[0, 0], [2, 1]], to="take"),
        parts=Stock(initial=5),
        take=Take(stock="parts", amount=1, to="get"),
        carts=Pool(size=2),
        get=Acquire(pool="carts", to="walk"),
        walk=Delay(delay=3, to="drop"),
        drop=Release(pool="carts", to="pack"),
        pack=Batch(size=2, to="unpack"),
        unpack=Unbatch(to="fork"),
        fork=Fork(to=["slow", "join"]),
        slow=Queue(service=4, to="join"),
        join=Join(to="shelf"),
        shelf=Buffer(to="lathe"),
        lathe=Machine(service=6),
    )
    times = {}
    for row in net.run(until=50, records=True, record_nodes="*").records:
        times.setdefault(row["node"], []).append((row["arrived"], row["left"]))
    assert times == {
        "gate": [(0, 2), (1, 2)],
        "take": [(2, 2), (2, 2)],
        "get": [(2, 2), (2, 2)],
        "walk": [(2, 5), (2, 5)],
        "pack": [(5, 5), (5, 5)],
        "slow": [(5, 9), (5, 13)],
        "join": [(5, 9), (9, 9), (5, 13), (13, 13)],  # a row for each part
        "shelf": [(9, 9), (13, 15)],
        "lathe": [(9, 15), (15, 21)],
    }
    assert {row["node"] for row in net.run(until=50, records=True).records} == {
        "slow",
        "shelf",
        "lathe",
    }


def test_the_server_is_its_number_or_the_pool_that_it_came_from():
    net = network(
        door=Generator(times=[0, 1, 2], to="desk"),
        desk=Queue(servers=2, service=sequence([9, 2, 1]), to="call"),
        a=Pool(size=1),
        b=Pool(size=1),
        call=Queue(needs=[{"a": 1}, {"b": 1}], service=3),
    )
    desk, call = (net.run(records=True, record_nodes=name).records for name in ("desk", "call"))
    assert {row["customer"]: row["server"] for row in desk} == {1: 1, 2: 2, 3: 2}
    assert {row["customer"]: row["server"] for row in call} == {2: "a", 3: "b", 1: "a"}


@pytest.mark.parametrize("name", ["visits.csv", "visits.parquet"])
def test_workers_give_the_same_records_and_recording_changes_no_figure(tmp_path, name):
    scenario = load(ROOT / "scenarios" / "emergency_department.toml")
    settings = {"until": 600, "warmup": 0, "replications": 3}
    options = {**settings, "records": tmp_path / name, "record_nodes": "*"}
    result = scenario.run(**options)
    alone = (tmp_path / name).read_bytes()
    with ThreadPoolExecutor(2) as workers:
        scenario.run(**options, cluster=workers)
    assert (tmp_path / name).read_bytes() == alone
    assert result.to_json() == scenario.run(**settings).to_json()
