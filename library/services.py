"""Places where people are served."""

import math
from collections.abc import Mapping, Sequence

import attrs

from actorsim import Composite, Delay, Duration, InputError, Network, Port, Queue, Router
from actorsim.parameters import Patience, Share, Size, Staff, Time


@attrs.define(kw_only=True)
class CallCentre(Composite):
    """A Queue (`agents`) whose callers may hang up or find all lines busy, and may try again."""

    service: Duration | Mapping[str, Duration]
    """The length of a call."""
    agents: Size = 1
    """How many agents there are, if there are no shifts."""
    shifts: Sequence[tuple[Time, Staff]] | None = None
    """Staffing by rows of [from, agents]. An agent finishes the call in hand."""
    cycle: Time | None = None
    """The time after which the shifts begin again."""
    lines: Size = math.inf
    """The most calls at once, waiting or answered."""
    patience: Patience | Mapping[str, Patience] | None = None
    """How long a caller waits before hanging up."""
    retry: Share = 0
    """The chance that a caller who was not answered tries again."""
    retry_after: Duration | Mapping[str, Duration] | None = None
    """The time until that next try."""
    to: Port | None = None
    """Where answered callers go."""
    lost: Port | None = None
    """Where callers go who give up for good."""

    def build(self, net: Network) -> None:
        if self.retry > 1:
            raise InputError(f"retry: must be between 0 and 1, not {self.retry:g}")
        if self.retry and self.retry_after is None:
            raise InputError('"retry" needs "retry_after"')
        if self.shifts is not None and self.agents != 1:
            raise InputError('has both "agents" and "shifts", which gives the agents itself')
        if self.lines < self.agents < math.inf:
            raise InputError(f"lines ({self.lines}) is below agents ({self.agents})")
        unanswered = "unanswered" if self.retry else self.lost
        agents = Queue(
            service=self.service,
            servers=self.agents,
            shifts=self.shifts,
            cycle=self.cycle,
            capacity=self.lines,
            patience=self.patience,
            to=self.to,
            rejected=unanswered,
            reneged=unanswered,
        )
        net.add("agents", agents)
        if self.retry and self.retry_after is not None:
            chances = [self.retry, 1 - self.retry]
            net.add("unanswered", Router(to=["redial", self.lost], probabilities=chances))
            net.add("redial", Delay(delay=self.retry_after, to="agents"))
