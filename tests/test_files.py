import os
import stat
import subprocess
import sys

import pytest

from actorsim import files
from actorsim.cli.outputs import check_outputs
from actorsim.errors import InputError

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


@posix_only
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_replaced_file_keeps_its_permissions_also_while_it_is_written(tmp_path, mode):
    path = tmp_path / "private.csv"
    path.write_text("old")
    path.chmod(mode)
    with files.write_atomically(path) as file:
        file.write("new")
        assert {stat.S_IMODE(each.stat().st_mode) for each in tmp_path.iterdir()} == {mode}
    assert (path.read_text(), stat.S_IMODE(path.stat().st_mode)) == ("new", mode)


WRITER = """
import sys
from actorsim import files
print("before")
files.check_writable(sys.argv[1])
with files.write_atomically(sys.argv[1]) as file:
    file.write("table\\n")
print("after")
"""


@posix_only
@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "all.log"])
@pytest.mark.parametrize(("mode", "kept"), [("a", "earlier\n"), ("w", "")])
def test_file_behind_stdout_is_written_where_the_shell_left_it(tmp_path, name, mode, kept):
    log = tmp_path / "all.log"
    log.write_text("earlier\n")
    with open(log, mode) as stdout:
        command = [sys.executable, "-c", WRITER, name]
        subprocess.run(command, stdout=stdout, cwd=tmp_path, check=True)
    assert log.read_text() == f"{kept}before\ntable\nafter\n"


def test_another_name_of_an_input_is_not_overwritten(tmp_path):
    scenario, other = tmp_path / "shop.toml", tmp_path / "Other.toml"
    scenario.write_text("")
    os.link(scenario, other)  # as Shop.toml is, where letter case does not count
    with pytest.raises(InputError, match="which is the scenario"):
        check_outputs({"--csv": str(other)}, {scenario: "the scenario"})


def test_new_files_that_differ_in_case_or_composition_are_one_on_macos(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    outputs = {"--csv": str(tmp_path / "Caf\u00e9"), "--records": str(tmp_path / "cafe\u0301")}
    with pytest.raises(InputError, match="which is the --csv file"):
        check_outputs(outputs, {})
