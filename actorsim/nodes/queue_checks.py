"""The settings of a Queue that make no sense together."""

import math
from typing import TYPE_CHECKING

from actorsim.errors import InputError
from actorsim.nodes.staffing import check_servers

if TYPE_CHECKING:
    from actorsim.nodes.queue import Queue


def check_queue(queue: "Queue") -> None:
    if queue.service is None and "service_time" not in queue._hooks:
        raise InputError('needs the setting "service"')
    if queue.service == {}:
        raise InputError("service: the table by kind is empty")
    if queue.shifts is not None and queue.servers != 1:
        raise InputError('has both "servers" and "shifts", which gives the servers itself')
    _check_room(queue)
    check_servers(queue, queue.servers)
    _check_preemption(queue)
    _check_discipline(queue)
    if queue.bulk is not None:
        _check_bulk(queue, *queue.bulk)


def _check_room(queue: "Queue") -> None:
    if max(queue.capacity, queue.waiting_room) < math.inf:
        raise InputError('has both "capacity" and "waiting_room". Give one.')
    if queue.when_full == "block" and min(queue.capacity, queue.waiting_room) == math.inf:
        raise InputError('when_full = "block" needs a "capacity" or a "waiting_room"')
    if queue.capacity < queue.servers < math.inf:
        raise InputError(
            f"capacity ({queue.capacity}) is below servers ({queue.servers}), but it counts "
            'those in service too. For the waiting places alone, use "waiting_room".'
        )


def _check_preemption(queue: "Queue") -> None:
    if queue.preempt is None:
        return
    discipline = f'discipline = "{queue.discipline}"'
    if queue.discipline not in ("priority", "lifo", "shortest"):
        raise InputError(
            f'"preempt" has no meaning with {discipline}, under which no one outranks a '
            'customer in service. Use "priority", "lifo" or "shortest".'
        )
    if queue.discipline == "shortest" and queue.preempt in ("resample", "eject"):
        raise InputError(f'preempt = "{queue.preempt}" has no meaning with {discipline}')
    if "next_customer" in queue._hooks:
        raise InputError('"preempt" goes by the discipline, so not with next_customer')
    if queue.needs is not None:
        raise InputError('"preempt" can\'t be used with "needs". Give the Pool "preempt" instead.')
    if queue.bulk is not None:
        raise InputError('"preempt" can\'t be used with "bulk"')


def _check_discipline(queue: "Queue") -> None:
    discipline = f'discipline = "{queue.discipline}"'
    if "next_customer" in queue._hooks and queue.discipline in ("random", "sharing"):
        raise InputError(f"next_customer has no meaning with {discipline}")
    if queue.leave_when is not None and queue.discipline == "random":
        raise InputError(f'"leave_when" has no meaning with {discipline}, where no one is last')
    if queue.discipline == "sharing":
        given = {
            "patience": queue.patience is not None,
            "waiting_room": queue.waiting_room < math.inf,
            "shift_end": queue.shift_end not in ("finish", "resume"),
            "leave_when": queue.leave_when is not None,
            "needs": queue.needs is not None,
            "setup": queue.setup is not None,
            "bulk": queue.bulk is not None,
            "uptime_counts": queue.uptime_counts != "clock",
        }
        for name in filter(given.get, given):
            raise InputError(
                f'"{name}" has no meaning with {discipline}, where no one waits or has a server '
                "alone"
            )


def _check_bulk(queue: "Queue", least: int, most: float) -> None:
    if most < least:
        raise InputError(f"bulk: write [least, most], but {most} is below {least}")
    if queue.discipline == "shortest":
        raise InputError('"bulk" can\'t be used with discipline = "shortest"')
    room = {
        "capacity": queue.capacity,
        "waiting_room": queue.waiting_room + 1,
        "balk_at": queue.balk_at,
    }
    for name, places in room.items():
        if places < least:
            raise InputError(f'bulk: {least} must gather, for whom "{name}" leaves no room')
