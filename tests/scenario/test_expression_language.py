"""Units, logic and readings, as far as they are settled when a file is read."""

import math
import pickle
import re

import numpy as np
import pytest
from click.testing import CliRunner
from models import Outcome
from scipy import stats

from actorsim import InputError, Network, Queue, exponential, expression, load, mixture, uniform
from actorsim.cli.run import command as run
from actorsim.model.expressions import Formula, number_of


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("90 s", 1.5),
        ("1.5h", 90),
        ("2 days + 1 h 30 min", 2970),
        ("12/h", 0.2),
        ("n / hour", 0.05),
        ("120 / 2 h", 1),
        ("n * h", 180),
        ("1e3 ms", 1 / 60),
        ("08:00", 480),
        ("8:30 PM", 1230),
        ("12:00 am", 0),
        ("24:00", 1440),
        ("Tue 08:00", 1920),
        ("sunday 00:00:30", 8640.5),
        ("'17:00' - 08:00", 540),
        ("[[06:00, n]]", [[360, 3]]),
        ("1 < n <= 3", True),
        ("n ≥ 4 or not n != 3", True),
        ("n in [1, 2] and 1 / 0 > 1", False),
        ("'a' not in ['b']", True),
        ("1 / (n - 3) if n > 3 else 7", 7),
        ("n # of clerks, 2 each", 3),
    ],
)
def test_a_fixed_expression_is_worked_out_at_once(text, value):
    result = expression(text, time_unit="minutes", n=3)
    assert (result, type(result)) == (value, type(value))


def test_a_rate_per_unit_is_exact():
    assert expression("12/min", time_unit="hours") == 720


@pytest.mark.parametrize("name", ["now", "h", "in", "not", "if", "or", "customer"])
def test_a_parameter_wins_over_a_new_name(name):
    assert expression(f"12 / {name} + {name} - 1", time_unit="minutes", **{name: 4}) == 6


@pytest.mark.parametrize(
    ("text", "mean", "variance"),
    [
        ("2 + exponential(mean=3)", 5, 9),
        ("uniform(0, 6) / 2 - uniform(0, 6)", -1.5, 3.75),
        ("uniform(0, 2) * exponential(mean=1)", 1, 5 / 3),
        ("mixture([exponential(mean=1), uniform(5, 9)], [0.8, 0.2])", 2.2, 1.6 + 151 / 15 - 4.84),
        ("choice([1, uniform(2, 4)])", 2, 7 / 6),
    ],
)
def test_mean_and_variance_are_exact(text, mean, variance):
    made = expression(text)
    assert (made.mean, made.variance) == pytest.approx((mean, variance))
    values = made.sample(np.random.default_rng(1), 100_000)
    assert abs(values.mean() - mean) < 4 * math.sqrt(variance / len(values))


@pytest.mark.parametrize(
    "text", ["max(0.5, normal(3, 2))", "customer.size", "1 + sequence([1, 2])", "1 / uniform(1, 2)"]
)
def test_a_mean_that_is_not_known_is_not_guessed(text):
    assert math.isnan(expression(text).mean)


def test_a_mixture_has_its_distribution():
    values = mixture([exponential(mean=1), uniform(5, 9)], [0.8, 0.2]).sample(
        np.random.default_rng(1), 20_000
    )
    test = stats.kstest(
        values, lambda x: 0.8 * stats.expon.cdf(x) + 0.2 * stats.uniform.cdf(x, 5, 4)
    )
    assert test.pvalue > 0.001


def test_an_expression_survives_pickling():
    made = expression("customer.size * uniform(1, 2) if a.in_system > 2 else 1")
    twin = pickle.loads(pickle.dumps(made))
    assert (twin, hash(twin)) == (made, hash(made))
    assert repr(twin) == "customer.size * uniform(low=1, high=2) if a.in_system > 2 else 1"


MODEL = """
{top}
[nodes.door]
type = "Generator"
times = [0]
attributes = {{ size = "uniform(1, 2)", colour = "red" }}
to = "clerks"
[nodes.clerks]
type = "Queue"
service = "{service}"
"""


@pytest.mark.parametrize(
    ("service", "message"),
    [
        ("clerk.queue_length", 'there is no node "clerk". Did you mean "clerks"'),
        ("clerks.queue_lenght", 'no level "queue_lenght". Did you mean "queue_length"'),
        ("door.in_system", "door has no level"),
        ("clerks.wait.mean", 'no level "wait"'),
        ("custmer.size", 'Did you mean "customer"'),
        ("customer.sise", 'nothing sets the attribute "sise". Did you mean "size"'),
        ("size", r"An attribute is written customer\.size"),
        ("2 * customer.colour", "is set to text, but is used as a number"),
        ("1 if customer.size == 'big' else 2", "is set to a number, but is compared with text"),
        ("customer.kind", "gives text"),
        ("1 if customer.kind == urgent else 2", "text 'urgent'"),
        ("1 if customer.kind == 1 else 2", "compares text and a number"),
        ("1 if customer.kind < 'b' else 2", "is for numbers"),
        ("1 if now else 2", "Compare it, as in now > 0"),
        ("1 if now = 3 else 2", "Write == to compare"),
        ("1 if now > 1 && now < 2 else 2", "Write and"),
        ("1 if now > 1 else 'a'", "chooses between a number and text"),
        ("now > 3", "is a condition"),
        ("2 * (now > 3)", "1 if condition else 0"),
        ("90 s", '"90 s" needs to know what one unit of time is. Give time_unit'),
        ("exponential(rate=12/h)", "time_unit"),
        ("08:00", "time_unit"),
        ("25:00", "no time of day"),
        ("2 huors", 'Did you mean "hours"'),
        ("1 + normal(3, 2)", r"can go negative. Put it inside max\(0"),
        ("uniform(0, 4) - 1", "can go negative"),
        ("now / 0", "divides by zero"),
        ("exponential(customer.size)", "ambiguous"),
        ("normal(customer.size, -1)", "sd must be"),
        ("exponential(mean=customer.kind)", "mean can't be customer.kind"),
        ("mixture([1, 2], [0.5, 0.6])", "add up to 1"),
        ("mixture([1, 2], [1])", "2 probabilities are needed"),
        (" + ".join(["now"] * 150), "more than 100 levels deep"),
    ],
)
def test_a_mistake_is_refused_with_its_place_and_advice(write, service, message):
    with pytest.raises(InputError, match=rf"model.toml: \[nodes.clerks\] service: .*{message}"):
        load(write(MODEL.format(top="", service=service)))


@pytest.mark.parametrize("service", ["exponential(mean=12/h)", "exponential(rate=5 min)"])
def test_a_rate_is_not_taken_for_a_time(write, service):
    with pytest.raises(InputError, match=r"which is a (rate|time)"):
        load(write(MODEL.format(top='time_unit = "min"', service=service)))


def test_parameters_cannot_make_a_vast_expression(write):
    top = '[parameters]\np0 = "now + 1"\n' + "".join(
        f'p{n + 1} = "p{n} + p{n}"\n' for n in range(40)
    )
    with pytest.raises(InputError, match="limit of 10,000 terms"):
        load(write(MODEL.format(top=top, service="p40")))


def test_a_setting_that_is_fixed_refuses_what_changes(write):
    with pytest.raises(InputError, match="servers: must be a fixed number, but now changes"):
        load(write(MODEL.format(top="", service="1") + 'servers = "now"'))


def test_an_attribute_with_the_name_of_a_customers_own_figure_is_not_read_by_mistake(write):
    text = MODEL.format(top="", service="customer.age").replace("size", "age")
    with pytest.raises(InputError, match=r"read it with attribute\('age'\)"):
        load(write(text))


def test_python_text_needs_the_call_of_expression():
    with pytest.raises(InputError, match=r'expression\("..."\)'):
        Network().add("q", Queue(service="2 + customer.size"))


def test_times_work_in_parameters_rows_and_run_settings(write):
    scenario = load(
        write("""
        time_unit = "minutes"
        parameters = { opens = "08:00", gaps = ["90 s", "2 min"], call = "30 s" }
        run = { until = "Tue 00:00", warmup = "1 h" }
        [nodes.door]
        type = "Generator"
        interarrival = "sequence(gaps)"
        opens = "opens"
        to = "q"
        [nodes.q]
        type = "Queue"
        service = "call"
        shifts = [["00:00", 1], ["opens + 1 h", 2], ["17:00", 0]]
        cycle = "1 day"
        """),
        {"call": "45 s"},
    )
    nodes = scenario.network.blueprint().nodes
    assert scenario.settings == {"until": 1440, "warmup": 60}
    assert scenario.parameters == {"opens": 480, "gaps": ["90 s", "2 min"], "call": 0.75}
    assert (nodes["door"].opens, nodes["door"].interarrival.values) == (480, (1.5, 2))
    assert (nodes["q"].shifts, nodes["q"].cycle) == (((0, 1), (540, 2), (1020, 0)), 1440)
    assert scenario.run(until="08:02")["door.generated"].mean == 1


@pytest.mark.parametrize(
    "word",
    [
        "now",
        "2 days",
        "08:00",
        "door.in_system",
        "a or b",
        "12/h",
        "door.csv",
        "1 < 2",
        "not label",
        "in",
        "door.queue_length",
        "now-1",
        "now/2",
        "ask customer.service (today)",
        "don't ask if a else b",
    ],
)
@pytest.mark.filterwarnings("ignore:.* is taken as text")
def test_text_that_looks_like_an_expression_is_still_text(write, word):
    scenario = load(
        write(f"""
        time_unit = "minutes"
        parameters = {{ label = "{word}", labels = ["{word}"], a = true, b = true }}
        [nodes]
        door = {{ type = "Generator", times = [0], kind = "label", to = "tag" }}
        tag = {{ type = "Assign", kind = "{word}", attributes.tag = "{word}", to = "draw" }}
        draw = {{ type = "Assign", kind = "choice(labels)", to = "copy" }}
        copy = {{ type = "Assign", kind = "attribute('tag')" }}
        """)
    )
    nodes = scenario.network.blueprint().nodes
    assert nodes["door"].kind == nodes["tag"].kind == nodes["tag"].attributes["tag"] == word
    assert nodes["draw"].kind.values == (word,)
    assert scenario.parameters["label"] == word


LABELS = """
time_unit = "minutes"
parameters.base = 2
[nodes]
door = {{ type = "Generator", times = [5], attributes.size = 3, to = "tag" }}
tag = {{ type = "Assign", {labels}, to = "q" }}
q = {{ type = "Queue", service = "{service}" }}
"""


def labelled(write, labels, service="1"):
    """Return the visit of the one customer, who comes at 5 with the size 3."""
    return Outcome(load(write(LABELS.format(labels=labels, service=service))).network).visits()[0]


@pytest.mark.parametrize("word", ["now", "q.csv", "2 * base", "2 days", "see customer.size"])
def test_an_attribute_that_nothing_reads_is_text(write, word):
    assert labelled(write, f'attributes.x = "{word}"').customer.attributes["x"] == word


@pytest.mark.parametrize("word", ["q.queue_length", "customer.kind", "customer.vip"])
def test_a_lone_reading_that_nothing_reads_is_text_with_a_warning(write, word):
    with pytest.warns(UserWarning, match=rf"taken as text. .* write expression\({word}\)"):
        assert labelled(write, f'attributes.x = "{word}"').customer.attributes["x"] == word


@pytest.mark.parametrize("word", ["customer.kind", "customer.size", "customer.vip"])
def test_a_kind_that_looks_like_a_reading_is_text_with_a_warning(write, word):
    with pytest.warns(UserWarning, match="taken as text"):
        assert labelled(write, f'kind = "{word}"').customer.kind == word


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("expression(now)", 5),
        ("expression('q.queue_length')", 0),
        ("expression(2 * base)", 4),
        ("now + 1 h", 65),
        ("customer.size * 2", 6),
    ],
)
def test_a_formula_or_a_marked_expression_is_worked_out_though_nothing_reads_it(write, text, value):
    assert labelled(write, f'attributes.x = "{text}"').customer.attributes["x"] == value


@pytest.mark.parametrize(
    ("attributes", "service", "time"),
    [
        ('x = "now"', "customer.x", 5),
        ('x = "now + 1"', "attribute('x')", 6),
        ('y = "2 * base", x = "customer.y"', "customer.x", 4),
        ("""y = "now", x = "attribute('y')" """, "customer.x", 5),
        ('x = "now"', "7 if customer.x == 'now' else 1", 7),
        ('x = "08:00"', "customer.x if customer.x >= '08:00' else 1", 480),
        ('x = "1-2"', "7 if customer.x in ['1-2'] else 1", 7),
        ('x = "base > 3"', "1 if customer.x else 7", 7),
        ("""x = "'big' if base > 1 else 'small'" """, "7 if customer.x == 'big' else 1", 7),
    ],
)
def test_an_attribute_is_what_its_reader_takes_it_for(write, attributes, service, time):
    visit = labelled(write, f"attributes = {{ {attributes} }}", service)
    assert visit.finished - visit.started == time


@pytest.mark.filterwarnings("ignore:.* is taken as text")
def test_a_formula_that_is_copied_to_a_kind_is_text(write):
    text = LABELS.format(labels="""kind = "attribute('x')" """, service=1)
    scenario = load(write(text), {"door.attributes.x": "customer.size * 2"})
    assert Outcome(scenario.network).visits()[0].customer.kind == "customer.size * 2"


def test_a_kind_may_choose_between_calls(write):
    labels = """kind = "choice(['big']) if customer.size > 2 else 'small'" """
    assert labelled(write, labels).customer.kind == "big"


@pytest.mark.parametrize("word", ["urgent", "now", "2 days"])
def test_a_kind_is_compared_with_a_parameter_that_is_a_word(write, word):
    text = LABELS.format(labels=f'kind = "{word}"', service="7 if customer.kind == base else 1")
    assert load(write(text), {"base": word}).run()["q.sojourn.mean"].mean == 7


def test_parameters_that_look_like_times_still_name_columns_and_read_as_text(write):
    write("24h\n7\n", "log.csv")
    text = LABELS.format(labels="priority = 1", service="choice(column('log.csv', name))")
    words = 'parameters = { name = "24h", note = "08:00" }'
    scenario = load(write(text.replace("parameters.base = 2", words)))
    assert scenario.parameters == {"name": "24h", "note": "08:00"}
    result = scenario.run(measures={"late": "note + q.sojourn.mean"})
    assert result["late"].mean == 480 + 7


def test_an_imported_type_wins_over_a_newer_built_in_one(write):
    write("from actorsim import Sink\nclass Gate(Sink): ...\nclass STOCK(Sink): ...\n", "own.py")
    text = 'imports = ["own.py"]\nnodes.a.type = "Gate"\nnodes.b.type = "Stock"'
    nodes = load(write(text)).network.blueprint().nodes
    assert [type(node).__module__ for node in nodes.values()] == ["own", "own"]


def test_a_formula_names_its_figures_and_works_them_out_for_each_replication():
    text = "20 * staff + 'front desk'.wait.within[20 s]@120 / desks[0].wait[urgent].p99.9 <= 1 h"
    formula = Formula.read(text, {"staff": 2}, "minutes")
    assert formula.figures == ("front desk.wait.within[20 s]@120", "desks[0].wait[urgent].p99.9")
    values = dict(zip(formula.figures, ([10, 50, 1, math.nan], [2, 2, 0, 1]), strict=True))
    left, sign, right = formula.comparison()
    np.testing.assert_equal(left.value(values.get), [45, 65, math.nan, math.nan])
    assert (sign, right.value(values.get)) == ("<=", 60)
    np.testing.assert_equal(formula.value(values.get)[[0, 1, 3]], [1, 0, math.nan])
    assert number_of("Tue 08:00", "hours") == 32


def test_times_on_the_command_line_may_have_units(write):
    text = MODEL.format(top='time_unit = "min"', service="1").replace("[0]", "[0, 60, 120]")
    options = ["--until", "3 h", "--trace", "-", "--trace-from", "01:00", "--trace-to", "1.5 h"]
    shown = CliRunner().invoke(run, [str(write(text)), *options]).output
    assert set(re.findall(r"customer (\d)", shown)) == {"2"}
    assert "until 180" in shown


@pytest.mark.filterwarnings("error")
def test_options_may_name_a_parameter_that_no_node_uses(write):
    top = 'time_unit = "min"\nparameters = { day = "8 h", target = "30 s" }'
    path = write(MODEL.format(top=top, service="1").replace("[0]", "[0, 0]"))
    within = "clerks.wait.within[target]"
    result = load(path).run(until="day", metrics=within, sweep={"target": ["30 s", "1 min"]})
    assert result.settings.until == 480
    assert [point[within].mean for point in result.points] == [0.5, 1]
    shown = CliRunner().invoke(run, [str(path), "--set", "target=1 min", "--metric", within])
    assert re.search(r"within\[target\] +1\n", shown.output)
