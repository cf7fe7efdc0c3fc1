import attrs

from actorsim import Port, Process, Queue, on
from actorsim.testing import Bench, Sent


@attrs.define
class Echo(Process):
    to: list[Port]
    calls: int = 0

    @on("call")
    def answer(self, signal):
        self.calls += 1
        self.record("volume", signal.payload)
        self.reply(signal, "heard")
        self.send_all(self.to, "echo", signal.payload, after=2)


def test_a_bench_shows_what_was_sent_and_what_is_pending():
    bench = Bench(Echo(to=["left", "right"]))
    bench.send("call", 7)
    assert bench.sent == [Sent(0, "bench", "heard")]
    assert bench.pending == [(2, "left", "echo", 7), (2, "right", "echo", 7)]
    bench.advance(2)
    assert (bench.now, bench.sent[1:], bench.pending) == (
        2,
        [(2, "left", "echo", 7), (2, "right", "echo", 7)],
        [],
    )
    assert (bench.process.calls, bench.metrics()["volume.mean"]) == (1, 7)


def test_a_built_in_type_goes_on_the_bench_too():
    bench = Bench(Queue(service=3, to="next"))
    first, second = bench.customer(), bench.customer("vip")
    bench.send("customer", first)
    bench.send("customer", second, after=1)
    bench.advance(10)
    assert bench.sent == [(3, "next", "customer", first), (6, "next", "customer", second)]
    assert bench.metrics()["wait[vip].mean"] == 2
