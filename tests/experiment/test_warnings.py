import pytest
from small_models import bank, network, station

from actorsim import Generator, Process, Queue, Router, Sink, exponential


def warnings_of(net, **settings):
    return "\n".join(net.run(**{"until": 1000, "replications": 5, **settings}).warnings)


@pytest.mark.parametrize("seed", range(5))
def test_sound_experiments_have_no_warnings(seed):
    assert warnings_of(station(0.7), warmup=100, seed=seed) == ""
    assert warnings_of(bank(), until=420, drain=True, seed=seed) == ""


def test_overload_is_told_in_three_ways():
    text = warnings_of(station(1.25))
    assert "load of 1 or more with unlimited room at queue (1.25)" in text
    assert "queue at queue is still growing" in text
    assert "many customers are still inside queue" in text


def test_overload_is_told_of_a_source_that_ends():
    source = Generator(interarrival=exponential(rate=2), limit=500, to="queue")
    net = network(source=source, queue=Queue(service=1))
    assert "load of 1 or more" in warnings_of(net, until=None)


def test_sources_that_take_turns_are_no_overload():
    net = network(
        day=Generator(interarrival=1.5, closes=500, to="queue"),
        night=Generator(interarrival=1.5, opens=500, to="queue"),
        queue=Queue(service=1),
    )
    assert warnings_of(net) == ""


def test_load_of_exactly_one_is_an_overload():
    assert "load of 1 or more" in warnings_of(bank(staff=2), drain=True)


@pytest.mark.parametrize("limit", [{"capacity": 3}, {"patience": 2}, {"balk_at": 3}])
def test_overload_with_a_way_out_is_fine(limit):
    assert warnings_of(station(1.25, **limit)) == ""


def test_growth_is_seen_where_the_load_is_unknown():
    net = network(
        source=Generator(interarrival=exponential(rate=3), to="first"),
        first=Queue(service=1, capacity=1, rejected="second"),
        second=Queue(service=1),
    )
    text = warnings_of(net)
    assert "second is still growing" in text
    assert "load of 1" not in text


def test_node_never_visited_is_named():
    net = network(
        source=Generator(interarrival=2, to="fork"),
        fork=Router(to=["used", "spare"], probabilities=[1, 0]),
        used=Queue(service=1),
        spare=Queue(service=1, to="end"),
        end=Sink(),
    )
    assert warnings_of(net) == "never visited: spare, end"


def test_warning_of_a_sweep_names_its_points():
    text = warnings_of(bank(), drain=True, sweep={"clerks.servers": [1, 3]})
    assert "at clerks.servers=1: a load" in text
    assert "clerks.servers=3" not in text


def test_warnings_are_in_the_table_and_the_json():
    result = station(2).run(until=100)
    for warning in result.warnings:
        assert warning in str(result)
        assert warning in result.to_json()
    assert len(result.warnings) >= 3


def test_warnings_that_differ_only_in_their_time_are_given_once():
    class Stuck(Process):
        def start(self):
            if (time := self.random.random()) < 0.5:
                self.record("stuck", 1)
                self.warn(f"from t={time}, nothing moved")

    result = network(node=Stuck()).run(replications=100)
    (warning,) = [each for each in result.warnings if "nothing moved" in each]
    assert warning.endswith(f"(in {result['node.stuck.mean'].observations} of 100 replications)")
