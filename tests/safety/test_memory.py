"""A finished simulation gives its memory back."""

import gc
import weakref

import attrs
import pytest

from actorsim import Network, Process, Simulation, on
from actorsim.kernel import SCHEDULERS


class Parcel:
    pass


@attrs.define
class Courier(Process):
    @on("parcel")
    def carry(self, signal):
        # Every reference here leads back to the simulation, through compiled objects.
        parcel = signal.payload
        parcel.signal = self.send(self, "parcel", parcel, after=1)
        parcel.customer = self.new_customer(parcel=parcel)
        self.cancel(self.send(self, "parcel", parcel, after=5))


@pytest.mark.parametrize("scheduler", SCHEDULERS)
def test_dropped_simulation_is_collected_with_its_pending_signals(scheduler):
    net = Network()
    net.add("courier", Courier())
    simulation = Simulation(net, scheduler=scheduler)
    watched = weakref.ref(simulation.send("courier", "parcel", Parcel()).payload)
    simulation.run(30)
    gc.collect()
    assert watched() is not None
    del simulation
    gc.collect()
    assert watched() is None


REPLICATIONS = """
import gc, sys
from actorsim import Simulation, load

def peak():
    # getrusage would report the peak of the process that started this one, if that is higher.
    with open("/proc/self/status") as status:
        return status.read().split("VmHWM:")[1].split()[0]

network = load(sys.argv[1]).network
for replication in range(1, 10_001):
    simulation = Simulation(network, replication=replication)
    simulation.complete(until=30)
    simulation.metrics()
    if replication in (100, 10_000):
        gc.collect()
        print(sys.getallocatedblocks(), peak())
"""


@pytest.mark.slow
@pytest.mark.parametrize("name", ["bank", "production_sequential"])
def test_ten_thousand_replications_take_the_memory_of_a_hundred(capped, request, name):
    scenario = request.config.rootpath / "scenarios" / f"{name}.toml"
    done = capped(REPLICATIONS, scenario, seconds=120)
    assert done.returncode == 0, done.stderr
    early_blocks, early_peak, blocks, peak = map(int, done.stdout.split())
    assert blocks - early_blocks < 1000, "one block kept by each replication would make 9,900"
    assert peak < 1.1 * early_peak, "beyond what waits for Python's next full collection"
