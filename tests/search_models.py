"""The models of the search's tests and benchmark, whose answers are in known_optima.py."""

from actorsim import Generator, Network, Queue, Stock, Take, choice, exponential

PROFIT = (
    "10 * shelf.taken.rate - 20 * shelf.orders.rate - 4 * shelf.ordered.rate"
    " - 0.5 * shelf.level.mean"
)


def station(servers, arrival_rate=3):
    """M/M/c with a mean service time of 1."""
    net = Network()
    net.add("door", Generator(interarrival=exponential(rate=arrival_rate), to="desk"))
    net.add("desk", Queue(servers=servers, service=exponential(mean=1)))
    return net


def line(rates, places):
    """Exponential machines m0, m1 ... that block, with more work than the first can ever do."""
    net = Network()
    net.add("door", Generator(interarrival=0.8 / rates[0], to="m0"))
    for index, (rate, room) in enumerate(zip(rates, (100, *places), strict=True)):
        machine = Queue(
            service=exponential(rate=rate),
            waiting_room=room,
            when_full="block" if index else "reject",
            to=f"m{index + 1}" if index < len(places) else None,
        )
        net.add(f"m{index}", machine)
    return net


def shop(s, S):
    """The shop of scenarios/inventory.toml, made of built-in types. PROFIT is its profit."""
    net = Network()
    net.add("door", Generator(interarrival=exponential(rate=2), to="till"))
    net.add("till", Take(stock="shelf", amount=choice([1, 2, 3, 4]), when_short="partial"))
    net.add("shelf", Stock(initial=S, reorder_below=s, order_up_to=S, lead_time=2))
    return net


def call_centre(rates, period):
    """Poisson calls with a mean length of 1, and a row of shifts for each rate."""
    net = Network()
    net.add("calls", Generator(rates=[[period * i, x] for i, x in enumerate(rates)], to="agents"))
    shifts = [[period * index, 1] for index in range(len(rates))]
    net.add("agents", Queue(service=exponential(mean=1), shifts=shifts))
    return net
