import sys

import attrs
import pytest
from models import network

from actorsim import Duration, Generator, Process, on


@pytest.mark.skipif(sys.version_info < (3, 14), reason="earlier versions need quotes")
def test_an_annotation_may_name_a_class_that_is_defined_later():
    @attrs.define
    class Desk(Process):
        takes: Duration
        owner: Owner | None = None  # noqa: F821

        @on("customer")
        def serve(self, signal: Owner):  # noqa: F821
            self.record("took", self.draw(self.takes))
            self.dispose(signal.payload)

    @attrs.define
    class Owner(Process):
        pass

    net = network(door=Generator(times=[1, 2], to="desk"), desk=Desk(takes=3))
    assert net.run()["desk.took.mean"].mean == 3
