import pytest

from actorsim import load, schedule
from actorsim.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")
DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


@pytest.fixture
def read(write):
    def read(rows, name="n", header="period,n", **options):
        path = write("\n".join([header, *rows.split("|")]), "day.csv")
        return schedule(path, name, **{"time": "period", "time_unit": "h", **options})

    return read


@pytest.mark.parametrize(
    ("rows", "options", "expected"),
    [
        ("06:00,3|14:00,2|22:00,1", {}, [[6, 3], [14, 2], [22, 1]]),
        ("08:00,3|16:00,2|00:00,1", {}, [[0, 1], [8, 3], [16, 2]]),
        ("0800,3|0830,0", {}, [[8, 3], [8.5, 0]]),
        ("06:00-07:00,3|07:00 – 08:00,5", {}, [[0, 0], [6, 3], [7, 5], [8, 0]]),
        ("06:00-06:59,3|07:00-07:59,5", {}, [[0, 0], [6, 3], [7, 5], [8, 0]]),
        (
            "6AM-7AM,3|11-12PM,4|11PM-12AM,5",
            {},
            [[0, 0], [6, 3], [7, 0], [11, 4], [12, 0], [23, 5], [24, 0]],
        ),
        ("12:00-1:00AM,2", {}, [[0, 2], [1, 0]]),
        ("22:00-06:00,1|06:00-22:00,4", {}, [[0, 1], [6, 4], [22, 1], [24, 0]]),
        ("8-16,3|12-20,2", {}, [[0, 0], [8, 3], [12, 5], [16, 2], [20, 0]]),
        ("Mon 08:00,1|Tue 08:00,2", {}, [[8, 1], [32, 2]]),
        ("08:00,3|09:00,5", {"every": "1 h"}, [[0, 0], [8, 3], [9, 5], [10, 0]]),
        ("08:00-09:00,3", {"start": "08:00"}, [[0, 3], [1, 0]]),
        ("0,3|2.5,5", {}, [[0, 3], [2.5, 5]]),
        ("a,3|b,6", {"time": None, "every": 2, "per": "30 min"}, [[0, 6], [2, 12]]),
        (
            "a,3|b,6",
            {"time": None, "every": 1, "start": "08:00"},
            [[0, 0], [8, 3], [9, 6], [10, 0]],
        ),
        (
            "08:00,30|09:00,",
            {"per": "1 h", "time_unit": "min", "missing": 0},
            [[480, 0.5], [540, 0]],
        ),
    ],
)
def test_periods_become_rows(read, rows, options, expected):
    assert read(rows, **options) == expected


@pytest.mark.parametrize("names", [DAYS, DAYS[-1:] + DAYS[:-1]])
def test_seven_columns_are_a_week_whose_last_night_ends_on_monday(read, names):
    rows = read("22:00-06:00,1,2,3,4,5,6,7", names, ",".join(["period", *DAYS]))
    assert rows[:5] == [[0, 7], [6, 0], [22, 1], [30, 0], [46, 2]]
    assert rows[-2:] == [[6 * 24 + 22, 7], [7 * 24, 0]]


def test_last_period_without_an_end_gets_a_warning(read):
    with pytest.warns(UserWarning, match="through the night.*every=1"):
        read("08:00,3|09:00,5|10:00,4")


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("08:00,3|soon,5", {}, 'column "period": row 3: "soon" is no period'),
        ("08:00,3|08:00,5", {}, "rows 2 and 3"),
        ("08:00,-3", {}, "row 2 is negative"),
        ("08:00,", {}, "row 2 has no value"),
        ("08:00,3", {"time": None}, "time='period'.*every="),
        ("08:00,3", {"per": 0}, "per must be a length of time"),
        ("08:00,3", {"time_unit": None}, "time_unit"),
        ("08:00,3", {"name": ["n", "n"]}, "seven columns"),
    ],
)
def test_faulty_schedule_is_refused(read, rows, options, message):
    with pytest.raises(InputError, match=message):
        read(rows, **options)


def test_scenario_takes_rates_and_shifts_from_one_table(write):
    write("period,calls,agents\n6AM-7AM,600,2\n7AM-8AM,1200,4\n", "day.csv")
    path = write("""time_unit = "minutes"
[nodes.door]
type = "Generator"
rates = "schedule('day.csv', 'calls', time='period', per=60)"
cycle = 1440
to = "desk"
[nodes.desk]
type = "Queue"
service = 0.1
shifts = "schedule('day.csv', 'agents', time='period')"
cycle = 1440
""")
    result = load(path).run(until=2880, replications=2)
    assert result["door.generated"].mean == pytest.approx(3600, abs=4 * 1800**0.5)
    assert result["desk.utilisation"].mean == pytest.approx(0.5, rel=0.05)


@pytest.mark.parametrize(("cycle", "hours_open"), [("", 2), ("cycle = 24", 6)])
def test_a_period_that_ends_at_midnight_ends_there(write, cycle, hours_open):
    write("period,calls\n10PM-12AM,1000\n", "day.csv")
    path = write(f"""time_unit = "hours"
[nodes.door]
type = "Generator"
rates = "schedule('day.csv', 'calls', time='period')"
{cycle}
""")
    expected = 1000 * hours_open
    made = load(path).run(until=72)["door.generated"].mean
    assert made == pytest.approx(expected, abs=4 * expected**0.5)
