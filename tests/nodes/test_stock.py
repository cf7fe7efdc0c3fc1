"""Stock, Take and Put."""

import pytest
from models import Outcome, assert_near, network

from actorsim import (
    Generator,
    InputError,
    Put,
    Queue,
    SimulationError,
    Sink,
    Stock,
    Take,
    choice,
    exponential,
    sequence,
)

PASS = Queue(service=0)


def shop(stock, amounts, times=(1, 2, 3), puts=((6, 10),), **take):
    net = network(
        tank=stock,
        door=Generator(times=times, to="take"),
        take=Take(stock="tank", amount=sequence(amounts), to="q", **take),
        lorry=Generator(times=[time for time, _ in puts], to="put"),
        put=Put(stock="tank", amount=sequence([amount for _, amount in puts] or [1]), to="gone"),
        gone=PASS,
        q=PASS,
        lost=Sink(),
    )
    return Outcome(net)


def test_takes_wait_in_order_of_arrival():
    done = shop(Stock(initial=5), [4, 3, 1])
    assert done.left() == [1, 6, 6]
    assert (done["tank.taken"], done["take.wait.mean"]) == (8, pytest.approx(7 / 3))
    assert done["tank.level.mean"] == pytest.approx((5 + 5 * 1) / 6)


def test_partial_takes_what_there_is():
    done = shop(Stock(initial=5), [4, 3, 1], when_short="partial")
    assert (done.left(), done["tank.taken"], done["take.short"]) == ([1, 2, 3], 5, 3)


def test_reject_takes_nothing():
    done = shop(Stock(initial=5), [4, 3, 1], when_short="reject", rejected="lost")
    assert (done.left(), done["lost.count"], done["take.loss"]) == ([1, 3], 1, pytest.approx(1 / 3))


def test_a_put_waits_for_room():
    done = shop(Stock(initial=5, capacity=6), [1, 2], times=[2, 4], puts=[(0, 3), (1, 1)])
    assert done.left("gone") == [4, 4]


def test_rounding_does_not_keep_anyone_waiting():
    assert shop(Stock(initial=0.3), [0.1, 0.2], times=[1, 2]).left() == [1, 2]


def test_it_orders_up_to_the_level_once_nothing_is_on_order():
    stock = Stock(initial=5, reorder_below=3, order_up_to=6, lead_time=4)
    done = shop(stock, [2, 1, 1, 3], times=[1, 2, 3, 4], puts=[])
    # 3 is not below 3. At 2 it orders 4, which come at 6; the Take then leaves 2, so 4 more.
    assert (done.left(), done["tank.orders"], done["tank.ordered"]) == ([1, 2, 3, 6], 2, 8)


def test_a_take_that_must_wait_sets_off_an_order():
    stock = Stock(reorder_below=1, order_up_to=5, lead_time=2)
    assert shop(stock, [2], times=[1], puts=[]).left() == [3]


def test_inventory_with_lost_sales_has_the_known_profit():
    net = network(
        shelf=Stock(initial=30, reorder_below=10, order_up_to=30, lead_time=2),
        door=Generator(interarrival=exponential(rate=2), to="buy"),
        buy=Take(stock="shelf", amount=choice([1, 2, 3, 4]), when_short="partial"),
    )
    result = net.run(until=2000, warmup=50, replications=20)
    names = ("taken.rate", "orders.rate", "ordered.rate", "level.mean")
    rows = zip(*(result[f"shelf.{name}"].values for name in names), strict=True)
    profits = [
        10 * sold - 20 * orders - 4 * items - 0.5 * held for sold, orders, items, held in rows
    ]
    assert_near(profits, 16.16, 0.03, slack=0.02)


def test_an_amount_that_can_never_fit_is_refused():
    with pytest.raises(InputError, match=r"amount \(10\) is above the capacity of tank \(6\)"):
        shop(Stock(capacity=6), [1])
    net = network(
        tank=Stock(capacity=1e-9),
        door=Generator(times=[0], to="put"),
        put=Put(stock="tank", amount=exponential(mean=5)),
    )
    with pytest.raises(SimulationError, match="is above the capacity of tank"):
        Outcome(net)


@pytest.mark.parametrize(
    ("stock", "message"),
    [
        (Stock(initial=3, capacity=2), r"initial \(3\) is above capacity \(2\)"),
        (Stock(reorder_below=3), "needs both"),
        (Stock(reorder_below=3, order_up_to=2), "reorder_below .* is above order_up_to"),
        (Stock(lead_time=3), '"lead_time" has no meaning'),
    ],
)
def test_a_stock_that_makes_no_sense_is_refused(stock, message):
    with pytest.raises(InputError, match=message):
        network(tank=stock)
