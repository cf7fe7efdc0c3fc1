"""Misuse the public API at random, on a running network that has every built-in type.

    python tests/safety/misuse.py 0 10000

runs the rounds with those seeds. Any exception is a fair answer to a misuse, except one that shows
an unchecked None or index, which compiled code would follow into memory that is not its own.
"""

import contextlib
import copy
import gc
import math
import pickle
import random
import re
import sys
import traceback
from pathlib import Path

import attrs

import actorsim as a

GAP = a.exponential(mean=1)
NAMES = [
    *("customer", "ready", "accepted", "renege", "shift", "breakdown", "repaired", "generate"),
    *("sample", "question", "answer", "acquire", "release", "granted", "lost", "timeout"),
    *("request", "withdraw", "wake", "poke", "in_system", "queue_length"),
]
UNCHECKED = re.compile(r"'NoneType' object has no attribute|index out of range")


class Text(str):
    pass


@attrs.define
class Meddler(a.Process):
    @a.on("*")
    def anything(self, signal):
        ROUND.meddle()

    def finish(self):
        ROUND.meddle()


@attrs.define
class Walker(a.Sequential):
    def run(self):
        while True:
            yield self.hold(1.0)
            ROUND.meddle()
            yield self.wait("poke", timeout=1)


@attrs.define
class Timed(a.Queue):
    def service_time(self, customer):
        return ROUND.answer(0.7, self)


@attrs.define
class Hooked(Timed):
    def next_customer(self, waiting):
        return ROUND.answer(waiting[-1], self)

    def joins(self, customer):
        return ROUND.answer(True, self)


@attrs.define
class Relaying(Timed):
    @a.on("customer")
    def arrive(self, signal):
        for _ in range(ROUND.random.choice([1] * 20 + [0, 2]) if ROUND.budget else 1):
            with contextlib.suppress(a.ActorsimError):
                super().arrive(ROUND.answer(signal, self))


@attrs.define
class Steered(a.Router):
    def route(self, customer):
        return ROUND.answer(self.to[0], self)


class Unused(a.Queue):
    """A class to pass in place of an object. A misuse may set attributes on it."""


class Crooked(a.Distribution):
    mean = variance = 1.0

    def sample(self, random, size):
        shapes = [(size, 0), (size, 2), (), (0,), (1,)]
        return ROUND.random.choice([None, "x", *map(random.random, shapes), [math.nan, math.inf]])


class Watcher(a.Observer):
    def delivered(self, signal):
        ROUND.seen += [signal, signal.payload]
        ROUND.answer(None)

    def cancelled(self, signal, time, cause):
        ROUND.seen.append(signal)
        ROUND.answer(None)

    def visited(self, node, visit):
        ROUND.seen.append(visit)
        ROUND.answer(None)


def network():
    frail = {"uptime": GAP, "repair": 0.3, "shifts": [[0, 1], [2, 0]], "cycle": 3}
    ranked = {"discipline": "priority", "preempt": "resume", "patience": GAP, "shift_end": "resume"}
    lines = ["frail", "hooked", "relaying", "shared", "lottery", "buffer", "fork", "batch", "take"]
    nodes = {
        "door": a.Generator(rates=[[0, 12]], kind={"x": 0.5, "y": 0.5}, priority=GAP, to="split"),
        "split": a.Router(to=lines),
        "frail": Timed(to="label", **frail, **ranked),
        "label": a.Assign(kind="z", to="narrow"),
        "narrow": a.Queue(service=GAP, capacity=1, when_full="block", to="exit"),
        "hooked": Hooked(patience=2, to="steered"),
        "steered": Steered(to=["narrow", "exit"]),
        "relaying": Relaying(discipline="shortest", preempt="resume", to="narrow"),
        "shared": Timed(discipline="sharing", to="fewest"),
        "fewest": a.Router(to=["narrow", "lottery"], policy="fewest"),
        "lottery": a.Queue(service=GAP, discipline="random", servers=2, patience=GAP),
        "buffer": a.Buffer(capacity=3, patience=2, to=["machine"]),
        "machine": a.Machine(service=GAP, to="narrow", **frail),
        "fork": a.Fork(to=["delay", "lossy"]),
        "delay": a.Delay(delay=GAP, to="join"),
        "lossy": a.Queue(service=GAP, capacity=1, to="join"),
        "join": a.Join(to="exit"),
        "batch": a.Batch(size=3, timeout=1, to="unbatch"),
        "unbatch": a.Unbatch(to="exit"),
        "pool": a.Pool(size=2),
        "take": a.Acquire(pool="pool", to="stay"),
        "stay": a.Delay(delay=GAP, to="give"),
        "give": a.Release(pool="pool"),
        "probe": a.Measure(target=["frail", "buffer"], interval=1),
        "exit": a.Sink(),
        "meddler": Meddler(),
        "walker": Walker(),
    }
    net = a.Network()
    for name, template in nodes.items():
        net.add(name, template)
    return net


class Round:
    """One simulation, and the random misuses of it."""

    def __init__(self, seed, net, strangers=()):
        self.random = random.Random(seed)
        self.seen = []
        self.strangers = strangers
        self.budget = 0
        self.suspects = []
        schedulers = [None] * 4 + ["heapdict", "single"]
        self.sim = a.Simulation(
            net,
            seed,
            warmup=self.random.choice([0, 0, 4]),
            scheduler=self.random.choice(schedulers),
            observers=[Watcher()] * self.random.randrange(2),
            limits=a.Limits(signals_per_instant=5000, pending_signals=5000, customers=5000),
        )
        # Faults take several misuses of one process, so a round keeps to a few.
        everyone = list(self.sim.processes.values())
        self.processes = self.random.sample(everyone, self.random.choice([1, 2, 8]))

    def play(self):
        self.sim.run(3)
        self.budget = self.random.choice([2, 10, 30, 100])
        for step in range(4, 9):
            self.meddle()
            self.attempt(lambda: self.sim.send("meddler", "poke", after=0.5))
            self.attempt(self.sim.run, step)
        for end in (self.sim.process_list, self.sim.finish, self.sim.metrics, self.sim.histograms):
            self.attempt(end)
        self.budget = 3
        self.meddle()

    def attempt(self, function, *arguments, **named):
        try:
            self.seen.append(function(*arguments, **named))
        except Exception as error:
            if UNCHECKED.search(str(error)) and from_typed_code(error):
                self.suspects.append("".join(traceback.format_exception(error)))

    def answer(self, proper, process=None):
        """What a hook returns: mostly the proper thing, and sometimes after a misuse."""
        if self.budget > 0 and self.random.random() < 0.1:
            if process is not None and self.random.random() < 0.7:
                self.processes = [process]
            self.meddle()
            return self.odd() if self.random.random() < 0.1 else proper
        return proper

    def meddle(self):
        for _ in range(self.random.randint(1, 4)):
            if self.budget > 0:
                self.budget -= 1
                function, arguments, named = self.random.choice(self.calls())
                if self.random.random() < 0.5 and (arguments or named):
                    place = self.random.choice([*range(len(arguments)), *named])
                    (named if place in named else arguments)[place] = self.odd()
                self.attempt(function, *arguments, **named)

    def odd(self):
        blanks = [a.Signal.__new__(a.Signal), a.Customer.__new__(a.Customer), Unused, Meddler()]
        numbers = [0, -1, 1.5, True, math.nan, math.inf, 1e299, 2**31, 10**30, Reentrant()]
        others = ["", "frail", Text("ready"), b"x", [], [None], {}, {None: None}, GAP, Crooked()]
        groups = [[None], blanks, numbers, others, self.strangers, self.seen or [None]]
        return self.random.choice(self.random.choice(groups))

    def calls(self):
        """List a proper call of everything public, though seldom at a proper moment."""
        pick, sim = self.random.choice, self.sim
        one, other, name = pick(self.processes), pick(self.processes), pick(NAMES)
        other = pick([one, other])
        self.seen += dict(sim.process_list()).get(pick([one, other]).name, [])
        signal = pick([each for each in self.seen[-12:] if isinstance(each, a.Signal)] or [None])
        customers = [getattr(each, "payload", each) for each in self.seen[-200:]]
        customer = pick([each for each in customers if isinstance(each, a.Customer)] or [None])
        when = pick([{}, {"after": 0.25, "priority": -1}, {"at": sim.now + 1}])
        fresh = pick([Meddler(), Walker(), a.Queue(service=1), a.Generator(interarrival=1)])
        setting = pick(
            ["servers", "servers", "capacity", "service", "probabilities", "delay", "to"]
        )
        thing = pick([one, signal, customer, pick(self.seen or [None])])
        return [
            *[(one.send, [other, name, pick([None, customer, name])], dict(when))] * 4,
            *[(one.cancel, [signal], {}), (one.reschedule, [signal], dict(when))] * 2,
            (one.send_all, [[other, one], name, customer], dict(when)),
            (one.reply, [signal, name, customer], dict(when)),
            (one.send_every, [0.5, name, customer], {"first": sim.now, "priority": 0}),
            (getattr(one, "arrive", one.cancel), [signal], {}),
            (one.pass_on, [other, customer], {}),
            (one.dispose, [customer], {}),
            (one.new_customer, ["x", 1], {"size": 2}),
            (one.draw, [pick([GAP, Crooked(), a.attribute("size"), {"x": GAP}]), customer], {}),
            (pick([one.record, one.track, one.increment]), [pick(["x", "wait"]), 1.5], {}),
            (one.level_of, [other, name], {}),
            (lambda *given: self.processes.append(one.spawn(*given)), [fresh, None], {}),
            (pick([one.retire] * 3 + [one.start, one.finish, one.stop]), [], {}),
            (pick([one.log, one.warn]), ["note"], {}),
            (getattr(one, "hold", max), [1, customer], {}),
            (getattr(one, "wait", str), [name], {"timeout": 1}),
            *[(setattr, [one, setting, pick([1, 2, 3, math.inf])], {})] * 4,
            (setattr, [customer, pick(["kind", "priority"]), pick(["w", 2])], {}),
            (read_everything, [thing], {}),
            (pick([repr, copy.copy, copy.deepcopy, unpickled]), [thing], {}),
            (lambda each: hasattr(each, "cancel") and each.cancel(), [thing], {}),
            (sim.send, [one.name, name, customer], {"after": 0, "priority": 0}),
            (pick([sim.state, sim.__getitem__]), [one.name], {}),
            (pick([sim.step, sim.metrics, sim.areas, sim.reset_statistics, sim.finish]), [], {}),
            (lambda until: sim.run(min(until, 10)), [sim.now + 0.5], {}),
            (lambda observers: sim.copy(observers).step(), [[]], {}),
            (setattr, [sim, "on_pulse", self.meddle], {}),
            (gc.collect, [1], {}),
        ]  # fmt: skip


class Reentrant:
    """A number that misuses the simulation while it is being read."""

    def __float__(self):
        ROUND.budget += 1
        ROUND.meddle()
        return 1.0


def unpickled(thing):
    return pickle.loads(pickle.dumps(thing))


def read_everything(thing):
    return [getattr(thing, name, None) for name in dir(thing) if not name.startswith("_")]


def from_typed_code(error):
    """Tell whether a module that has C types raised this error, or the one that it reports."""
    while error.__context__ is not None:
        error = error.__context__
    source = Path(a.__file__).parents[1] / traceback.extract_tb(error.__traceback__)[-1].filename
    return source.with_suffix(".pxd").exists()


def main(first, last):
    global ROUND
    net = network()
    ROUND = elsewhere = Round(0, net)
    elsewhere.sim.run(3)
    pending = [signal for _, signals in elsewhere.sim.process_list() for signal in signals]
    strangers = [*elsewhere.processes, *pending, *(signal.payload for signal in pending)]
    suspects = 0
    for seed in range(first, last):
        print(seed, flush=True)  # After a crash, the last line tells which round it was.
        ROUND = Round(seed, net, strangers)
        ROUND.play()
        for suspect in ROUND.suspects:
            suspects += 1
            print(f"Round {seed}: {suspect}", file=sys.stderr)
    return suspects > 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
