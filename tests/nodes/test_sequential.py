import attrs
import pytest
from models import Outcome, network

from actorsim import (
    Generator,
    InputError,
    Measure,
    Port,
    Sequential,
    Simulation,
    SimulationError,
    Sink,
    on,
)
from actorsim.testing import Bench


@attrs.define
class Worker(Sequential):
    to: Port | None = None

    def run(self):
        while True:
            signal = yield self.wait("customer", timeout=10)
            if signal is None:
                self.record("gave_up", self.now)
                return
            self.record("backlog", self.backlog("customer"))
            yield self.hold(2)
            self.pass_on(self.to, signal.payload)


def test_signals_that_come_during_a_hold_are_kept_in_order():
    run = Outcome(network(door=Generator(times=[0, 0, 1], to="w"), w=Worker("exit"), exit=Sink()))
    assert (run["exit.lifetime.mean"], run["w.backlog.max"]) == (pytest.approx(11 / 3), 1)
    assert run["w.gave_up.mean"] == 16


def test_a_signal_at_the_instant_of_the_timeout_is_in_time():
    run = Outcome(network(door=Generator(times=[10], to="w"), w=Worker()))
    assert run["w.gave_up.mean"] == 22


def test_a_signal_for_a_run_that_has_ended_is_an_error():
    with pytest.raises(SimulationError, match=r't=11: w got "customer" from door, but its run'):
        Outcome(network(door=Generator(times=[11], to="w"), w=Worker()))


def test_a_signal_that_is_never_waited_for_is_warned_of():
    sim = Simulation(network(w=Worker()))
    sim.send("w", "costumer")
    sim.complete()
    assert sim.warnings == ['w got "costumer", but its run() never waited for that']


def test_handlers_work_beside_run():
    class Both(Worker):
        @on("ping")
        def ping(self, signal):
            self.reply(signal, "pong")

    bench = Bench(Both(to="next"))
    bench.send("customer", bench.customer())
    bench.send("ping", after=1)
    bench.advance(3)
    assert [(sent.time, sent.name) for sent in bench.sent] == [(1, "pong"), (2, "customer")]


def test_one_process_for_each_customer():
    class Desk(Sequential):
        def run(self):
            while True:
                asked = yield self.wait("request")
                self.reply(asked, "go")
                yield self.wait("done")

    class Visitor(Sequential):
        def run(self):
            came = self.now
            self.send("desk", "request")
            yield self.wait("go")
            self.record("wait", self.now - came)
            yield self.hold(3)
            self.send("desk", "done")

    class Door(Sequential):
        def run(self):
            for _ in range(3):
                self.spawn(Visitor())
                yield self.hold(1)

    run = Outcome(network(desk=Desk(), door=Door()))
    assert (run["door.wait.mean"], list(run.sim.processes)) == (2, ["desk", "door"])


def forgets_yield(self):
    self.hold(1)
    yield self.hold(1)


def ends_without_yield(self):
    yield self.hold(1)
    self.hold(1)


def yields_a_number(self):
    yield 5


@pytest.mark.parametrize(
    ("run", "words"),
    [
        (forgets_yield, 'without "yield"'),
        (ends_without_yield, 'without "yield"'),
        (yields_a_number, "must yield self.hold"),
    ],
)
def test_a_wrong_yield_is_named(run, words):
    with pytest.raises(SimulationError, match=words):
        Outcome(network(p=type("Wrong", (Sequential,), {"run": run})()))


def test_run_must_be_a_generator():
    with pytest.raises(InputError, match="must be a generator function"):
        type("Wrong", (Sequential,), {"run": lambda self: None})


def test_a_sequential_process_is_named_when_a_copy_is_asked_for():
    with pytest.raises(SimulationError, match="w is a sequential process"):
        Simulation(network(w=Worker())).copy()


def test_waiting_for_any_signal_leaves_questions_to_be_answered():
    class Idle(Sequential):
        def run(self):
            self.track("in_system", 7)
            yield self.wait()

    run = Outcome(network(p=Idle(), m=Measure(target="p", interval=1)), until=3)
    assert run["m.value.mean"] == 7


def rest(process):
    yield process.hold(1)


class Resting(Sequential):
    def rest(self):
        yield self.hold(2)


def test_a_call_that_lacks_yield_from_is_refused():
    with pytest.raises(InputError, match=r'Own.run, line \d+: .*"yield from self.rest\(...\)"'):

        class Own(Resting):
            def run(self):
                yield self.hold(1)
                self.rest()

    with pytest.raises(InputError, match=r"Inherited.rest, .*yield from super\(\).rest"):

        class Inherited(Resting):
            def rest(self):
                super().rest()

    with pytest.raises(InputError, match=r"Free.run, .*yield from rest\("):

        class Free(Sequential):
            def run(self):
                rest(self)
                yield self.hold(1)


def test_calls_with_yield_from_take_their_time():
    class Sound(Resting):
        def run(self):
            later = self.rest()
            yield from rest(self)
            yield from later
            self.note(lambda time: self.record("ended", time))

        def note(self, rest):
            rest(self.now)

    assert Outcome(network(p=Sound()))["p.ended.mean"] == 3
