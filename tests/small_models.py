"""Models that the tests of experiments share."""

import os
from pathlib import Path

import attrs
from models import network

import actorsim
from actorsim import Generator, Process, Queue, Signal, Sink, exponential, on, uniform

ENV = {**os.environ, "PYTHONPATH": str(Path(actorsim.__file__).parents[1])}
"""For a child process, which is to import the same actorsim but none of the tests."""

BANK = """
title = "Bank"
time_unit = "minutes"

[parameters]
staff = 3

[run]
until = 420
drain = true
replications = 10

[nodes.door]
type = "Generator"
interarrival = "exponential(mean=1)"
to = "clerks"

[nodes.clerks]
type = "Queue"
servers = "staff"
service = "uniform(0, 4)"
to = "exit"

[nodes.exit]
type = "Sink"
"""


def station(rate=0.5, **queue):
    """Poisson arrivals at one queue, whose service is exponential with mean 1 by default."""
    return network(
        source=Generator(interarrival=exponential(rate=rate), to="queue"),
        queue=Queue(**{"service": exponential(mean=1), **queue}),
    )


def bank(staff=3):
    return network(
        door=Generator(interarrival=exponential(mean=1), to="clerks"),
        clerks=Queue(service=uniform(0, 4), servers=staff, to="exit"),
        exit=Sink(),
    )


@attrs.define
class Dice(Process):
    """Records one normal value, counts it if it is high, and fails if it is above `fatal`."""

    mean: float = 10.0
    fatal: float = 1e9

    def start(self) -> None:
        self.send(self, "roll", after=1)

    @on("roll")
    def roll(self, signal: Signal) -> None:
        value = self.random.normal(self.mean, 1)
        if value > self.fatal:
            raise ValueError("too high")
        self.record("value", value)
        if value > self.mean + 1.5:
            self.increment("high")
            self.record("excess", value - self.mean)


def dice(**settings):
    return network(dice=Dice(**settings))
