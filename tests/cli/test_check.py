import pytest
from small_models import BANK

from actorsim.cli import main


@pytest.fixture
def check(tmp_path, capsys):
    def check(*words, text=BANK):
        (tmp_path / "bank.toml").write_text(text)
        return main(["check", str(tmp_path / "bank.toml"), *words]), *capsys.readouterr()

    return check


def test_check_shows_the_offered_load(check):
    status, out, err = check()
    assert (status, err) == (0, "")
    assert "bank.toml is valid: 3 nodes." in out
    assert ["clerks", "1", "2", "3", "2", "0.6667"] in [line.split() for line in out.splitlines()]


def test_check_warns_of_an_overload(check):
    status, _, err = check("--set", "staff=1")
    assert status == 0
    assert "a load of 1 or more with unlimited room at clerks (2)" in err


def test_check_warns_of_a_run_without_an_end(check):
    status, _, err = check(text=BANK.replace("until = 420\ndrain = true", ""))
    assert status == 0
    assert "would never end" in err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("servers =", "server =", 'Did you mean "servers"'),
        ("drain =", "drian =", 'Did you mean "drain"'),
        ("drain = true", "sweep.staff = [3, -1]", "at staff=-1"),
    ],
)
def test_check_refuses_what_run_would(check, old, new, message):
    status, out, err = check(text=BANK.replace(old, new))
    assert (status, out) == (2, "")
    assert message in err
