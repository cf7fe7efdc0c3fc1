"""A Sequential with Pools, Stocks, interrupts and children."""

import math

import attrs
import pytest
from models import network

from actorsim import (
    Generator,
    Interrupt,
    Pool,
    Queue,
    Sequential,
    Simulation,
    SimulationError,
    Stock,
    on,
)


def story(function):
    """Make a process whose `run` is a function, which notes what happens with `self.say`."""

    class Teller(Sequential):
        run = function

        def say(self, what):
            told.append((self.now, what))

    return Teller()


told = []


def tell(**nodes):
    told.clear()
    sim = Simulation(network(**nodes))
    sim.complete()
    return list(told), sim


def user(name, came, stays, **options):
    def run(self):
        yield self.hold(came)
        if (yield self.acquire("desk", **options)):
            try:
                yield self.hold(stays)
                self.say(name)
            except Interrupt as interrupt:
                self.say((name, interrupt.cause, interrupt.remaining))
            self.release("desk")
        else:
            self.say((name, "gave up"))

    return story(run)


def test_processes_take_turns_at_a_pool_by_priority():
    desk = Pool(size=1, discipline="priority")
    said, sim = tell(
        desk=desk, a=user("a", 0, 5), b=user("b", 1, 5), c=user("c", 2, 5, priority=-1)
    )
    assert said == [(5, "a"), (10, "c"), (15, "b")]
    assert sim.metrics()["desk.wait.mean"] == (0 + 3 + 9) / 3


def test_a_timeout_gives_false_but_a_unit_that_comes_at_that_instant_wins():
    late, lucky = user("b", 1, 1, timeout=3), user("c", 2, 1, timeout=3)
    said, _ = tell(desk=Pool(size=1), a=user("a", 0, 5), b=late, c=lucky)
    assert said == [(4, ("b", "gave up")), (5, "a"), (6, "c")]


def test_a_preempted_process_gets_an_interrupt_with_the_time_left():
    desk = Pool(size=1, discipline="priority", preempt="resume")
    said, _ = tell(desk=desk, a=user("a", 0, 5), b=user("b", 2, 4, priority=-1))
    assert said == [(2, ("a", "preempted", 3)), (6, "b")]


def test_a_hold_that_ends_as_it_is_preempted_is_not_interrupted():
    desk = Pool(size=1, discipline="priority", preempt="resume")
    said, _ = tell(desk=desk, b=user("b", 5, 4, priority=-1), a=user("a", 0, 5))
    assert said == [(5, "a"), (9, "b")]


def test_processes_and_queues_share_a_pool():
    said, sim = tell(
        desk=Pool(size=1),
        door=Generator(times=[0, 2], to="q"),
        q=Queue(service=3, needs={"desk": 1}),
        a=user("a", 1, 4),
    )
    assert (said, sim.now) == ([(7, "a")], 10)


def test_the_end_of_run_gives_everything_back():
    def forgetful(self):
        yield self.acquire("desk", 2)
        yield self.hold(3)

    assert tell(desk=Pool(size=2), a=story(forgetful), b=user("b", 1, 1))[0] == [(4, "b")]


def test_take_and_put():
    def driver(self):
        for amount in (4, 3):
            yield self.take("tank", amount)
            self.say(amount)
        self.say((yield self.take("tank", 9, timeout=2)))

    def lorry(self):
        yield self.hold(6)
        yield self.put("tank", 5)

    said, sim = tell(tank=Stock(initial=5), a=story(driver), b=story(lorry))
    assert (said, sim.state("tank")["level"]) == ([(0, 4), (6, 3), (8, False)], 3)


def test_yielding_a_child_waits_for_its_end_and_gives_what_it_returned():
    def child(self):
        yield self.hold(3)
        return "done"

    def parent(self):
        first, second = self.spawn(story(child)), self.spawn(story(child))
        self.say((yield second))
        self.say((yield first))

    assert tell(a=story(parent))[0] == [(3, "done"), (3, "done")]


@pytest.mark.parametrize("step", ["hold", "wait", "acquire", "take", "child"])
def test_an_interrupt_ends_any_wait(step):
    def sleeper(self):
        yield self.hold(math.inf)

    def victim(self):
        steps = {
            "hold": lambda: self.hold(9),
            "wait": lambda: self.wait("never", timeout=9),
            "acquire": lambda: self.acquire("none"),
            "take": lambda: self.take("empty"),
            "child": lambda: self.spawn(story(sleeper)),
        }
        try:
            yield steps[step]()
        except Interrupt as interrupt:
            self.say(interrupt.cause)

    def boss(self):
        yield self.hold(2)
        self.say(self.interrupt("a", "stop"))
        yield self.hold(1)
        self.say(self.interrupt("a"))

    said, sim = tell(none=Pool(size=0), empty=Stock(), a=story(victim), b=story(boss))
    assert said == [(2, True), (2, "stop"), (3, False)]
    assert (sim.now, sim.state("none")["queue_length"], sim.warnings) == (3, 0, [])


def test_mistakes_name_their_cause():
    def releases(self):
        yield self.hold(1)
        self.release("desk")

    def forgets_yield(self):
        self.acquire("desk")
        yield self.hold(1)

    def asks_a_stock(self):
        yield self.acquire("tank")

    def interrupts_itself(self):
        self.interrupt(self, "oops")
        yield self.hold(1)

    mistakes = {
        releases: "a holds nothing of desk",
        forgets_yield: 'without "yield"',
        asks_a_stock: "tank is a Stock, not a Pool",
        interrupts_itself: "Interrupt: oops",
    }
    for function, message in mistakes.items():
        with pytest.raises(SimulationError, match=message):
            tell(desk=Pool(size=1), tank=Stock(), a=story(function))


def test_fields_handlers_and_signals_may_have_the_names_of_these_methods():
    @attrs.define
    class Old(Sequential):
        take: float = 2

        @on("put")
        def put(self, signal):
            self.send(self, "interrupt", after=self.take)

        def run(self):
            self.send(self, "put")
            told.append((yield self.wait("interrupt")).time)

    assert tell(a=Old())[0] == [2]


def test_an_interrupt_at_the_start_reaches_a_process_that_starts_later():
    def caller(self):
        self.say(self.interrupt("sleeper"))
        yield self.hold(1)

    def sleeper(self):
        try:
            yield self.hold(math.inf)
        except Interrupt as interrupt:
            self.say(interrupt.remaining)

    assert tell(caller=story(caller), sleeper=story(sleeper))[0] == [(0, True), (0, math.inf)]


def test_a_huge_claim_on_an_empty_pool_times_out():
    def greedy(self):
        self.say((yield self.acquire("desk", 1e30, timeout=1)))

    assert tell(desk=Pool(size=0), greedy=story(greedy))[0] == [(1, False)]
