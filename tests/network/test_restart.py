"""A network that is used again gives what a new one would."""

import attrs
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from models import ROOT, network
from random_networks import networks

from actorsim import DeadlockError, Generator, Queue, Simulation, exponential, load
from actorsim.native import COMPILED
from actorsim.network.reuse import ReusableSimulation

compiled_only = pytest.mark.skipif(not COMPILED, reason="only the compiled build restarts")


def ending(simulation, until):
    try:
        simulation.complete(until)
    except DeadlockError as error:
        return str(error)
    return simulation.fingerprint, repr(simulation.metrics()), simulation.warnings


@compiled_only
@settings(max_examples=100, suppress_health_check=list(HealthCheck))
@given(networks(), st.sampled_from([7.5, 17.5, None]), st.sampled_from([0, 3]))
def test_a_restart_leaves_no_trace_of_the_replication_before(nodes, until, warmup):
    net = network(**nodes)
    used = ReusableSimulation(net, 5, warmup=warmup)
    assert used.can_restart
    ending(used, 9)  # cut off with customers everywhere
    for number in (2, 1):
        used.restart(number)
        fresh = Simulation(net, 5, replication=number, warmup=warmup)
        assert ending(used, until) == ending(fresh, until)


@pytest.mark.parametrize(
    "name", ["bank", "call_centre", "clinic", "emergency_department", "job_shop", "reordering"]
)
def test_a_replication_of_an_experiment_is_that_of_a_new_simulation(name):
    net = load(ROOT / "scenarios" / f"{name}.toml").network
    asked = {"until": 200, "warmup": 20, "drain": True, "period": 60}
    result = net.run(replications=40, seed=3, jobs=1, **asked)
    for number in (1, 20, 40):
        alone = Simulation(net, 3, replication=number, warmup=20)
        alone.complete(200, drain=True)
        assert result.points[0].fingerprints[number - 1] == alone.fingerprint
        for metric, value in alone.metrics().items():
            assert result[metric].values[number - 1] == pytest.approx(value, nan_ok=True), metric


@attrs.define
class Tiring(Queue):
    done: int = 0

    def service_time(self, customer):
        self.done += 1
        return self.done


@pytest.mark.parametrize("desk", [Tiring(), Queue(service=lambda customer: 1)])
def test_a_network_with_code_of_the_user_is_made_anew(desk):
    net = network(door=Generator(interarrival=exponential(mean=1), to="desk"), desk=desk)
    assert not ReusableSimulation(net).can_restart
