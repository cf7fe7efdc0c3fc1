import sys

import pytest

from actorsim.errors import InputError
from actorsim.scenario import load

METER = '''
import attrs
from actorsim import Distribution, Process

@attrs.define
class Meter(Process):
    """Record one reading."""

    reading: Distribution = 1
    times: int = 1

    def start(self):
        self.record("value", FACTOR * self.times * self.draw(self.reading))

FACTOR = 1
'''


def model(*imports, settings=""):
    return f'imports = {list(imports)}\n[nodes.meter]\ntype = "Meter"\n{settings}'


def reading(scenario, **settings):
    return scenario.run(**settings)["meter.value.mean"].mean


@pytest.mark.parametrize(
    "entry", ["meters.py", "meters", "./meters.py", "own/meters.py", "own.meters"]
)
def test_type_comes_from_a_file_or_module_beside_the_scenario(write, entry):
    write(METER, "own/meters.py" if "own" in entry else "meters.py")
    path_before = list(sys.path)
    assert reading(load(write(model(entry, settings='reading = "2 + 3"')))) == 5
    assert sys.path == path_before


def test_own_fields_are_converted_checked_and_set(write):
    write(METER, "meters.py")
    path = write(model("meters.py"))
    assert reading(load(path, {"meter.times": "6 / 2", "meter.reading": "constant(2)"})) == 6
    with pytest.raises(InputError, match=r"\[nodes.meter\] .*times.*whole"):
        load(path, {"meter.times": 1.5})
    with pytest.raises(InputError, match='Did you mean "reading"'):
        load(path, {"meter.readng": 1})


def test_edited_file_is_read_anew_with_its_neighbours(write):
    write(METER + "from factors import FACTOR", "meters.py")
    for factor in (2, 3):
        write(f"FACTOR = {factor}", "factors.py")
        assert reading(load(write(model("meters.py")))) == factor


def test_earlier_scenario_keeps_its_own_code_for_workers(write):
    scenarios = []
    for factor in (2, 3):
        write(METER + "from factors import scale\nFACTOR = scale()", f"{factor}/meters.py")
        write(f"def scale(): return {factor}", f"{factor}/factors.py")
        scenarios.append(load(write(model("meters.py"), f"{factor}/model.toml")))
    assert [reading(each, replications=2, jobs=2) for each in scenarios] == [2, 3]


def test_file_named_like_a_standard_module_hides_nothing(write):
    write("import queue\nqueue.SimpleQueue\n" + METER, "queue.py")
    assert reading(load(write(model("queue.py")))) == 1
    assert hasattr(sys.modules["queue"], "SimpleQueue")


def test_type_name_that_two_imports_define_is_refused(write):
    write(METER, "one.py")
    write(METER, "other.py")
    with pytest.raises(InputError, match=r"(?=.*Meter)(?=.*one)(?=.*other)"):
        load(write(model("one.py", "other.py")))


def test_type_does_not_leak_into_the_next_scenario(write):
    write(METER, "meters.py")
    load(write(model("meters.py")))
    with pytest.raises(InputError, match='"Meter"'):
        load(write(model()))


@pytest.mark.parametrize(
    ("entry", "code", "message"),
    [
        ("meter.py", "", 'no such file. Did you mean "meters.py"'),
        ("meterz", "", "no such module"),
        ("a b", "", "neither a file"),
        ("meters.py", "\n1 / 0", r"(?s)line 2.*ZeroDivisionError"),
        ("meters.py", "def (", "SyntaxError"),
        ("meters.py", "raise SystemExit(0)", "SystemExit"),
        ("meters", "import missing_neighbour", "missing_neighbour"),
    ],
)
def test_failing_import_is_explained(write, entry, code, message):
    write(code, "meters.py")
    with pytest.raises(InputError, match=message):
        load(write(model(entry)))


def test_refused_imports_run_no_code(write, tmp_path):
    write(f"open({str(tmp_path / 'ran')!r}, 'w').close()\n{METER}", "meters.py")
    path = write(model("meters.py"))
    with pytest.raises(InputError, match="imports are switched off"):
        load(path, allow_imports=False)
    assert not (tmp_path / "ran").exists()
    load(path)
    assert (tmp_path / "ran").exists()
