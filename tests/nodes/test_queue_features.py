"""Setups, bulk service, ejection and switching lines."""

import attrs
import pytest
from models import Outcome, network, one_queue

from actorsim import (
    Generator,
    InputError,
    Pool,
    Queue,
    Sink,
    expression,
    on,
    sequence,
)


def kinds(names, times=None, **settings):
    door = Generator(times=times or [0] * len(names), kind=sequence(list(names)), to="q")
    return Outcome(network(door=door, q=Queue(**settings)))


def test_a_setup_comes_before_each_change_of_kind_but_not_before_the_first_service():
    done = kinds("aaba", service=1, setup=2)
    assert (done.left(), done["q.setups"]) == ([1, 2, 5, 8], 2)
    assert done["q.wait.mean"] == (0 + 1 + 2 + 5) / 4
    assert done["q.utilisation"] == 1


def test_setups_by_the_new_kind_and_by_both():
    assert kinds("aba", service=1, setup={"a": 5, "b": 2}).left() == [1, 4, 10]
    both = {"a": {"b": 2, "c": 3}, "*": {"*": 7}}
    assert kinds("acab", service=1, setup=both).left() == [1, 5, 13, 16]


def test_each_server_remembers_its_own_last_kind():
    done = kinds("abab", [0, 0.5, 1, 1.5], service=1, setup=9, servers=2)
    assert (done.left(), done["q.setups"]) == ([1, 1.5, 2, 2.5], 0)


def test_an_interrupted_setup_goes_on_after_the_repair():
    done = kinds("ab", service=1, setup=4, uptime=sequence([3, 1e6]), repair=10)
    assert (done.left(), done["q.setups"]) == ([1, 16], 1)


def test_bulk_service():
    done = Outcome(one_queue(range(7), service=5, bulk=[2, 3]))
    assert done.left() == [6, 6, 11, 11, 11, 16, 16]
    assert done["q.wait.mean"] == pytest.approx((1 + 0 + 4 + 3 + 2 + 6 + 5) / 7)
    assert done["q.utilisation"] == 15 / 16


def test_too_few_for_a_bulk_service_are_left_with_a_warning():
    done = Outcome(one_queue([0, 1, 2], service=5, bulk=[2, 2], shifts=[[0, 1], [9, 0]], cycle=10))
    assert done.outcomes() == ["served", "served", "inside"]
    assert done.sim.warnings == ["the run ended with customers who could never leave, at q"]


def test_an_interrupted_group_goes_on_as_it_was():
    breakdown = {"uptime": sequence([3, 1e6]), "repair": 4}
    done = Outcome(one_queue([0, 0, 1, 2], service=5, bulk=[2, 4], **breakdown))
    assert done.left() == [9, 9, 14, 14]


def test_a_bulk_server_is_blocked_until_the_whole_group_has_gone():
    net = network(
        door=Generator(times=[0, 0, 0, 0], to="q"),
        q=Queue(service=1, bulk=[2, 2], to="slow"),
        slow=Queue(service=4, capacity=1, when_full="block"),
    )
    done = Outcome(net)
    assert done.left() == [1, 5, 9, 13]
    assert [visit.started for visit in done.visits()] == [0, 0, 5, 5]


def test_a_group_shares_one_set_of_resources():
    net = network(
        cook=Pool(size=1),
        door=Generator(times=[0, 1, 2, 3], to="q"),
        q=Queue(service=5, bulk=[2, 2], needs={"cook": 1}),
    )
    done = Outcome(net)
    assert (done.left(), done["cook.granted"]) == ([6, 6, 11, 11], 2)


def test_a_newcomer_who_ejects_is_not_rejected_for_lack_of_room():
    net = network(
        door=Generator(times=[0, 2, 3], priority=sequence([1, 0, 0]), to="q"),
        q=Queue(service=5, capacity=1, discipline="priority", preempt="eject", preempted="out"),
        out=Sink(),
    )
    done = Outcome(net)
    assert (done.left(), done.outcomes()) == ([2, 7, 3], ["preempted", "served", "rejected"])
    assert (done["q.preempted"], done["out.count"], done["q.in_system.max"]) == (1, 1, 1)


def test_the_last_in_line_switches_while_the_condition_holds():
    net = network(
        door=Generator(times=[0, 1, 2], to="a"),
        a=Queue(service=10, leave_when=expression("a.in_system >= b.in_system + 2"), moved="b"),
        b=Queue(service=10),
    )
    done = Outcome(net)
    assert (done.left("a"), done.left("b"), done["a.moved"]) == ([10, 1, 20], [11], 1)


def test_customers_switch_one_at_a_time_when_the_other_line_shrinks():
    net = network(
        to_b=Generator(times=[0] * 4, to="b"),
        to_a=Generator(times=[0.5] * 5, to="a"),
        a=Queue(service=100, leave_when=expression("a.in_system >= b.in_system + 2"), moved="b"),
        b=Queue(service=10, servers=4),
    )
    done = Outcome(net, until=15)
    assert done.outcomes("a") == ["inside"] * 3 + ["moved"] * 2
    assert done.left("a")[3:] == [10, 10]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"bulk": [3, 2]}, "2 is below 3"),
        ({"bulk": [3, 4], "capacity": 2}, '"capacity" leaves no room'),
        ({"bulk": [1, 2], "discipline": "lifo", "preempt": "resume"}, 'with "bulk"'),
        ({"bulk": [1, 2], "discipline": "sharing"}, '"bulk" has no meaning'),
        ({"discipline": "shortest", "preempt": "eject"}, '"eject" has no meaning'),
        ({"leave_when": True, "discipline": "random"}, "no one is last"),
        ({"setup": {"a": 1, "b": {"a": 2}}}, "a time for each new kind, or a table"),
    ],
)
def test_pairs_without_a_meaning_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        one_queue([0], service=1, **settings)


@attrs.define
class OwnSetupField(Queue):
    setup: float = 2

    def service_time(self, customer):
        return self.setup + 1


class OwnSetupMethod(Queue):
    def start(self):
        self.moved = 0
        self.setup()

    def setup(self):
        self.send(self, "note")

    @on("note")
    def note(self, signal):
        self.moved += 1
        self.increment("notes", self.moved)


@attrs.define
class UsualSetup(Queue):
    setup: float = 2


@pytest.mark.parametrize(
    ("queue", "left"),
    [
        (OwnSetupField(), [3, 6]),
        (OwnSetupMethod(service=3), [3, 6]),
        (UsualSetup(service=3), [3, 8]),
    ],
)
def test_a_subclass_keeps_a_name_that_its_own_code_uses(queue, left):
    door = Generator(times=[0, 0], kind=sequence(["a", "b"]), to="q")
    assert Outcome(network(door=door, q=queue)).left() == left
