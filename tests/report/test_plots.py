import io
import math

import attrs
import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

from actorsim import Generator, InputError, Network, Process, Queue, exponential, on, report
from actorsim.report.binning import bars
from actorsim.stats.tally import Tally


@pytest.fixture(scope="module")
def mm1(network):
    desk = Queue(service=exponential(mean=1))
    net = network(door=Generator(interarrival=exponential(mean=2), to="desk"), desk=desk)
    return net.run(until=10_000, warmup=500, replications=12, details=True, intervals="t")


@attrs.define
class Product(Process):
    """Records a * b + c, unless that is 0."""

    a: float = 1
    b: float = 1
    c: float = 0
    name_of: str = ""

    def start(self):
        self.send(self, "tick", after=1)

    @on("tick")
    def tick(self, signal):
        if value := self.a * self.b + self.c:
            self.record("y", value)


def product(**values):
    net = Network()
    net.add("p", Product(**values))
    return net


def sweep(**axes):
    return product().run(replications=2, sweep={f"p.{key}": axes[key] for key in axes})


def line(figure, label):
    return next(line for line in figure.axes[0].lines if line.get_label().startswith(label))


def binned(values):
    tally = Tally()
    for value in values:
        tally.add(float(value))
    return bars(tally.histogram())


def test_a_level_is_plotted_through_the_warm_up(network):
    # Three come at 20 for 30 each, so two wait until 50 and one until 80.
    net = network(door=Generator(times=[20] * 3, to="desk"), desk=Queue(service=30))
    result = net.run(until=100, warmup=40, details=True)
    times, lengths = line(report.plot_level(result, "desk.queue_length"), "one run").get_data()
    expected = np.select([times < 20, times < 50, times < 80], [0, 2, 1])
    assert lengths == pytest.approx(expected, abs=1e-6)


def test_the_band_holds_the_middle_of_the_replications(mm1):
    band = report.plot_level(mm1, "desk.in_system").axes[0].collections[0].get_paths()[0].vertices
    details = mm1.points[0].details
    edges = band[band[:, 0] == details.times[50], 1]
    values = details.series["desk.in_system"][:, 50]
    assert ((values < edges.min()).sum(), (values > edges.max()).sum()) == (2, 2)


def test_the_histogram_of_waits_is_that_of_theory(mm1):
    axes = report.plot_histogram(mm1, "desk.wait").axes[0]
    shares, edges, _ = axes.patches[0].get_data()
    assert shares == pytest.approx(-np.diff(0.5 * np.exp(-0.5 * edges)), abs=0.005)
    zeros = float(axes.get_xlabel().split("not drawn: ")[1].split("% at exactly 0")[0])
    assert zeros == pytest.approx(50, abs=1.5)


def test_the_shares_of_time_are_those_of_theory(mm1):
    heights = [
        bar.get_height() for bar in report.plot_shares(mm1, "desk.in_system").axes[0].patches
    ]
    assert heights[:5] == pytest.approx([1 / 2, 1 / 4, 1 / 8, 1 / 16, 1 / 32], abs=0.01)


def test_time_beyond_the_last_share_is_told(network):
    net = network(door=Generator(times=[25], batch=1500, to="desk"), desk=Queue(service=1000))
    label = report.plot_shares(net.run(until=100), "desk.in_system").axes[0].get_xlabel()
    assert label.endswith("not drawn: 75% above 999")


def test_evenly_spread_values_give_even_bars():
    found = binned(np.linspace(-100, 100, 40_000))
    assert found.shares[2:-2] == pytest.approx(np.diff(found.edges)[0] / 200, rel=0.01)


def test_whole_numbers_get_a_bar_each():
    found = binned([0, 0, 0, 1, 3, 3, -1, 63])
    assert (found.edges[0], found.edges[-1]) == (-1.5, 63.5)
    assert list(found.shares[:5] * 8) == [1, 3, 1, 0, 2]


@pytest.mark.parametrize("values", [[0.3] * 300 + [0.5] * 100, [1000.5] * 3 + [2000.5]])
def test_a_repeated_value_stays_in_one_bar(values):
    assert [share for share in binned(values).shares if share] == [0.75, 0.25]


def test_values_too_close_for_the_buckets_get_no_made_up_shape():
    found = binned(np.linspace(999, 1001, 100))
    assert list(found.shares) == [1]
    assert 990 < found.edges[0] <= 999 < 1001 <= found.edges[1] < 1010


def test_bars_zeros_and_tail_add_up():
    found = binned([0] * 1000 + list(np.linspace(0.1, 0.99, 999)) + [1e6])
    assert (found.zeros, found.beyond) == pytest.approx((0.5, 0.0005))
    assert found.shares.sum() == pytest.approx(0.4995)


def test_a_tally_without_observations_says_so(network):
    result = network(desk=Queue(service=1)).run(until=5, replications=2, details=True)
    histogram = report.plot_histogram(result, "desk.wait").axes[0]
    assert [text.get_text() for text in histogram.texts] == ["no observations"]
    assert not histogram.patches
    assert not report.plot_convergence(result, "desk.wait.mean").axes[0].lines


def test_the_warm_up_plot_marks_the_cut(mm1):
    assert list(line(report.plot_warmup(mm1), "cut at 500").get_xdata()) == [500, 500]


def test_an_automatic_warm_up_is_shown_on_its_pilot_runs(network):
    net = network(door=Generator(interarrival=1, to="d"), d=Queue(service=100, servers=200))
    result = net.run(until=1000, warmup="auto")
    figure = report.plot_warmup(result, "d.in_system")
    times, level = line(figure, "mean of 5 pilot runs").get_data()
    assert level == pytest.approx(np.minimum(times, 100), abs=1)
    assert line(figure, "cut at").get_xdata()[0] == result.warmup


def test_the_interval_narrows_as_students_t_says(mm1):
    figure = report.plot_convergence(mm1, "desk.wait.mean")
    band = figure.axes[0].collections[0].get_paths()[0].vertices
    for count in (2, 5, 12):
        values = mm1["desk.wait.mean"].values[:count]
        expected = stats.t.interval(0.95, count - 1, np.mean(values), stats.sem(values))
        ends = band[band[:, 0] == count, 1]
        assert (ends.min(), ends.max()) == pytest.approx(expected)
    assert line(figure, "theory").get_ydata()[0] == pytest.approx(1)


def test_a_sweep_is_plotted_in_the_order_of_its_numbers_with_a_gap_for_no_observations():
    drawn = report.plot_sweep(sweep(a=[10, 0, 2, -1]), "p.y.mean").axes[0].containers[0][0]
    assert list(drawn.get_xdata()) == [-1, 0, 2, 10]
    assert list(drawn.get_ydata()) == pytest.approx([-1, math.nan, 2, 10], nan_ok=True)


def test_error_bars_are_the_intervals(network):
    net = network(door=Generator(interarrival=exponential(mean=2), to="d"), d=Queue(service=1))
    result = net.run(until=200, replications=4, sweep={"d.service": [1, 1.5]})
    error_bars = report.plot_sweep(result, "d.wait.mean").axes[0].containers[0][2][0]
    for ends, point in zip(error_bars.get_segments(), result.points, strict=True):
        assert ends[:, 1] == pytest.approx([point["d.wait.mean"].low, point["d.wait.mean"].high])


def test_a_heat_map_has_the_first_parameter_across_and_holds_a_third_still():
    result = sweep(a=[1, 2, 3], b=[0, 10], c=[0, 5])
    axes = report.plot_heat_map(result, "p.y.mean").axes[0]
    assert axes.collections[0].get_array().tolist() == [[None] * 3, [10, 20, 30]]
    assert [text.get_text() for text in axes.texts] == ["none"] * 3 + ["10", "20", "30"]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("p.a, at p.c=0", "p.b")
    turned = report.plot_heat_map(result, "p.y.mean", "p.b", "p.a", point=result.points[-1])
    assert turned.axes[0].collections[0].get_array().tolist() == [[5, 15], [5, 25], [5, 35]]


def test_dollars_are_not_mathematics_and_the_users_style_is_left_alone():
    names = [r"$\nonsense$", "_$a^^b$"]
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        before = dict(matplotlib.rcParams)
        figure = report.plot_sweep(sweep(name_of=names, a=[1, 2]), "p.y.mean")
        turned = report.plot_sweep(sweep(a=[1, 2], name_of=names), "p.y.mean")
        assert dict(matplotlib.rcParams) == before
    for each in (figure, turned):
        assert isinstance(each, Figure)
        each.savefig(io.BytesIO())  # As mathematics, either name would be an error.
    assert [label.get_text() for label in figure.axes[0].get_xticklabels()] == names
    assert [text.get_text().strip() for text in turned.axes[0].get_legend().texts] == names


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: report.plot_level(r, "desk.queue_lenght"), 'Did you mean "desk.queue_length"'),
        (lambda r: report.plot_histogram(r, "desk.wait.mean"), 'Did you mean "desk.wait"'),
        (lambda r: report.plot_shares(r, "desk.insystem"), 'Did you mean "desk.in_system"'),
        (lambda r: report.plot_convergence(r, "desk.wait"), 'Did you mean "desk.wait.mean"'),
        (lambda r: report.plot_sweep(r, "desk.wait.mean"), "needs a sweep"),
        (lambda r: report.plot_level(r.points[0], "desk.in_system"), "expected the result"),
        (lambda r: report.plot_level(product().run(), "p.y"), "details=True"),
        (lambda r: report.plot_shares(sweep(a=[1, 2]), "p.y"), r"point=result\.at\("),
        (lambda r: report.plot_warmup(sweep(a=[1, 2]), point=r.points[0]), "one of result.points"),
        (lambda r: report.plot_heat_map(sweep(a=[1, 2]), "p.y.mean"), "two parameters"),
        (lambda r: report.plot_sweep(sweep(a=[1, 2]), "p.y.mean", "a"), 'parameter "a"'),
        (lambda r: report.plot_sweep(sweep(a=[1, 2]), "p.y.mean", by="p.a"), "both sides"),
    ],
)
def test_a_mistake_is_named(mm1, call, message):
    with pytest.raises(InputError, match=message):
        call(mm1)
