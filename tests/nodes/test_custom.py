"""The Process API."""

import attrs
import pytest
from models import Outcome, network, one_queue

from actorsim import (
    Duration,
    Generator,
    InputError,
    Measure,
    Network,
    Port,
    Process,
    Queue,
    Router,
    Simulation,
    SimulationError,
    Sink,
    exponential,
    on,
    sequence,
)


@attrs.define
class Tank(Process):
    def start(self):
        self.track("fill", 10)
        self.send_every(2, "tick")

    @on("tick")
    def tick(self, signal):
        self.track("fill", 10 + self.now)
        self.record("time", self.now)
        self.increment("ticks")
        self.increment("cost", 0.5)

    def finish(self):
        self.record("ended", self.now)


def test_record_track_and_increment_obey_the_warmup():
    run = Outcome(network(t=Tank()), until=8, warmup=3)
    assert (run["t.time.mean"], run["t.ticks"], run["t.cost"], run["t.cost.rate"]) == (
        6,
        3,
        1.5,
        0.3,
    )
    assert (run["t.fill.mean"], run["t.fill.max"]) == ((12 + 2 * 14 + 2 * 16) / 5, 18)
    assert run["t.ended.mean"] == 8


def test_a_measure_is_answered_with_a_tracked_level():
    run = Outcome(network(t=Tank(), m=Measure(target="t", interval=3, quantity="fill")), until=6)
    assert run["m.value.mean"] == (12 + 16) / 2


def test_ticks_do_not_drift_and_can_be_cancelled():
    class Clock(Process):
        def start(self):
            self.count = 0
            self.ticks = self.send_every(1 / 3, "tick")

        @on("tick")
        def tick(self, signal):
            self.count += 1
            if self.count == 3000:
                self.ticks.cancel()

    assert Outcome(network(c=Clock())).sim.now == 1000


def test_stop_ends_the_run_at_once():
    class Quitter(Tank):
        @on("tick")
        def quit(self, signal):
            self.stop()

    assert Outcome(network(t=Quitter()), until=100)["t.ended.mean"] == 2


@attrs.define
class Guest(Process):
    stay: float

    def start(self):
        self.track("guests", 1)
        self.send(self, "leave", after=self.stay)
        self.send(self, "never", after=100)

    @on("leave")
    def leave(self, signal):
        self.retire()

    def finish(self):
        self.record("stay", self.stay)


def test_spawned_processes_add_to_their_parents_figures_and_retire():
    class Hotel(Process):
        def start(self):
            self.track("guests", 10)
            self.guests = [self.spawn(Guest(stay)) for stay in (1, 3)]

    sim = Simulation(network(hotel=Hotel()))
    assert list(sim.processes) == ["hotel", "hotel.guest[1]", "hotel.guest[2]"]
    sim.run()
    figures = sim.metrics()
    assert (list(sim.processes), sim.now) == (["hotel"], 3)
    assert (figures["hotel.stay.mean"], figures["hotel.guests.mean"]) == (2, pytest.approx(34 / 3))
    with pytest.raises(SimulationError, match=r"hotel.guest\[1\] has retired"):
        sim["hotel"].send(sim["hotel"].guests[0], "leave")


def test_a_built_in_type_can_be_spawned():
    class Opener(Process):
        def start(self):
            self.pass_on(self.spawn(Queue(service=2, to="exit"), "desk"), self.new_customer())

    run = Outcome(network(shop=Opener(), exit=Sink()))
    assert (run["shop.desk.served"], run["exit.lifetime.mean"]) == (1, 2)


@attrs.define
class Source(Process):
    gap: Duration
    to: Port
    other: Duration = 1

    def start(self):
        self.send(self, "go", after=self.draw(self.gap))

    @on("go")
    def go(self, signal):
        self.pass_on(self.to, self.new_customer("vip", size=self.draw(self.other)))
        self.start()


def test_a_custom_source_stops_when_the_run_drains():
    run = Outcome(network(s=Source(1, "q"), q=Queue(service=2)), until=4, drain=True)
    assert (run.left(), run.sim.warnings) == ([3, 5, 7, 9], [])


def test_each_field_draws_from_a_stream_of_its_own():
    def arrivals(other):
        net = network(s=Source(gap, "q", other), q=Queue(service=0))
        return Outcome(net, until=20).left()

    gap = exponential(mean=1)
    assert arrivals(1) == arrivals(gap) == arrivals(exponential(mean=5))


def test_no_state_leaks_between_replications_or_members():
    @attrs.define
    class Hoarder(Process):
        given: list
        default: list = []  # noqa: RUF008
        made: dict = attrs.Factory(dict)
        bare = []  # noqa: RUF012

        def start(self):
            for hoard in (self.given, self.default, self.bare):
                hoard.append(1)
            self.made[len(self.made)] = 1
            self.record("size", sum(map(len, (self.given, self.default, self.bare, self.made))))

    net = network(other=Hoarder([]))
    net.add("h", Hoarder([]), count=2)
    result = net.run(until=1, replications=3)
    assert [result[f"{name}.size.mean"].values for name in ("other", "h[1]")] == [[4] * 3] * 2


def test_hook_for_the_service_time():
    @attrs.define
    class Hurried(Queue):
        def service_time(self, customer):
            return super().service_time(customer) / (1 + self.queue_length)

    net = network(door=Generator(times=[0, 1, 1], to="q"), q=Hurried(service=4))
    assert Outcome(net).left() == [4, 6, 10]


def test_hook_for_who_is_next():
    class Largest(Queue):
        def next_customer(self, waiting):
            return max(waiting, key=lambda customer: customer.attributes["size"])

    door = Generator(times=[0, 0, 0, 0], attributes={"size": sequence([0, 1, 3, 2])}, to="q")
    assert Outcome(network(door=door, q=Largest(service=1))).left() == [1, 4, 2, 3]


def test_hook_for_whether_to_join():
    class Picky(Queue):
        def joins(self, customer):
            return self.in_system == 0

    run = Outcome(network(door=Generator(times=[0, 1, 2], to="q"), q=Picky(service=2)))
    assert run.outcomes() == ["served", "balked", "served"]


def test_hook_for_where_to_go():
    class Overflow(Router):
        def route(self, customer):
            return self.to[0] if self.level_of(self.to[0]) < 2 else self.to[1]

    door = Generator(times=[0, 1, 2], to="r")
    run = Outcome(network(door=door, r=Overflow(to=["q", "out"]), q=Queue(service=9), out=Sink()))
    assert (run["q.served"], run["out.count"]) == (2, 1)


def test_a_subclass_may_wrap_the_arrival_and_blocking_still_works():
    class Counting(Queue):
        @on("customer")
        def count(self, signal):
            self.increment("knocks")
            self.arrive(signal)

    net = one_queue([0, 0.5, 0.75], service=1, to="b")
    net.add("b", Counting(service=4, capacity=1, when_full="block"))
    run = Outcome(net)
    assert (run.left(), run["b.knocks"]) == ([1, 5, 9], 3)


def test_a_missing_attrs_define_is_named():
    class Plain(Process):
        to: Port

    with pytest.raises(InputError, match=r"Plain declares fields, so it needs @attrs\.define"):
        Plain(to="x")


def test_two_handlers_for_one_signal_are_refused():
    with pytest.raises(InputError, match='two handlers for "x": first and second'):

        class Twice(Process):
            @on("x")
            def first(self, signal): ...

            @on("x")
            def second(self, signal): ...


@pytest.mark.parametrize("name", ["name", "now", "send", "start", "random"])
def test_a_field_may_not_hide_the_api(name):
    with pytest.raises(InputError, match=f'field "{name}" of Hider hides Process.{name}'):
        attrs.define(type("Hider", (Process,), {"__annotations__": {name: int}}))


def test_a_handler_may_not_be_a_generator():
    with pytest.raises(InputError, match="subclass Sequential"):

        class Yielder(Process):
            @on("x")
            def wait(self, signal):
                yield 1


def test_a_class_in_place_of_an_object_is_named():
    with pytest.raises(InputError, match=r"Call it: Sink\(\.\.\.\)"):
        Network().add("exit", Sink)


def test_a_figure_of_a_built_in_type_is_not_overwritten():
    class Clash(Queue):
        def joins(self, customer):
            self.record("wait", 99)
            return True

    with pytest.raises(SimulationError, match=r'"q\.wait\.mean" is the name of two figures'):
        Outcome(network(door=Generator(times=[0], to="q"), q=Clash(service=1)))
