"""Traces worked out on paper, for the tests of everything that reads one."""


def delivery(id, time, signal, sender, receiver, sent=None, cause=None, customer=None, **more):
    return {
        "event": "signal",
        "id": id,
        "time": time,
        "signal": signal,
        "sender": sender,
        "receiver": receiver,
        "sent": time if sent is None else sent,
        "cause": cause,
        "customer": customer,
        "payload": None,
        **more,
    }


def log_line(time, process, message, signal=None, cause=None, customer=None, **fields):
    return {
        "event": "log",
        "time": time,
        "process": process,
        "signal": signal,
        "cause": cause,
        "customer": customer,
        "message": message,
        "fields": fields,
    }


def classroom():
    """Arrivals at 3 and 11, services of 9 and 2, a sample every 10."""
    return [
        delivery(1, 3, "generate", "source", "source", sent=0),
        delivery(3, 3, "customer", "source", "queue", cause=1, customer=1),
        delivery(2, 10, "sample", "probe", "probe", sent=0),
        delivery(6, 10, "question", "probe", "queue", cause=2),
        delivery(8, 10, "answer", "queue", "probe", cause=6, payload=1),
        delivery(4, 11, "generate", "source", "source", sent=3, cause=1),
        delivery(9, 11, "customer", "source", "queue", cause=4, customer=2),
        delivery(5, 12, "ready", "queue", "queue", sent=3, cause=3, customer=1),
        delivery(10, 12, "customer", "queue", "exit", cause=5, customer=1),
        delivery(11, 14, "ready", "queue", "queue", sent=12, cause=5, customer=2),
        delivery(12, 14, "customer", "queue", "exit", cause=11, customer=2),
    ]


def ticks(count):
    """A clock whose every tick causes the next."""
    return [
        delivery(n, n, "tick", "clock", "clock", n - 1, n - 1 or None) for n in range(1, count + 1)
    ]
