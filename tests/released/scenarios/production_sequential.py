"""A production line in sequential style: each behaviour is one generator function."""

import attrs

from actorsim import Duration, Port, Sequential


@attrs.define
class Orders(Sequential):
    """Makes a job after each gap."""

    gap: Duration
    to: Port

    def run(self):
        while True:
            yield self.hold(self.gap)
            self.pass_on(self.to, self.new_customer())


@attrs.define
class Worker(Sequential):
    """Receives a job, works on it, and passes it on."""

    work: Duration
    to: Port | None = None

    def run(self):
        while True:
            signal = yield self.wait("customer")
            self.record("wait", self.now - signal.time)
            yield self.hold(self.work, signal.payload)
            self.pass_on(self.to, signal.payload)
