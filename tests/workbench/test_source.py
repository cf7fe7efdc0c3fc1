"""Text from the page: what it may do, where its errors are, and how it is saved."""

import pytest

from actorsim import InputError
from actorsim.views.workbench import jobs
from actorsim.views.workbench.source import Source
from actorsim.views.workbench.trust import load_text

TEXT = """\
[parameters]
took = 2

[run]
until = 10

[nodes.door]
type = "Generator"
interarrival = 1
to = "desk"

[nodes.desk]
type = "Queue"
service = "took"
"""
CODE = "import pathlib\npathlib.Path(__file__).with_suffix('.ran').touch()\n"


@pytest.fixture
def source(tmp_path):
    (tmp_path / "model").mkdir()
    for folder in (tmp_path, tmp_path / "model"):
        (folder / "log.csv").write_text("time,took\n0,1\n5,2\n")
        (folder / "more.toml").write_text('[templates.T.nodes.a]\ntype = "Sink"\n')
    (tmp_path / "model" / "shop.toml").write_text(TEXT)
    return Source(tmp_path / "model" / "shop.toml", {}, True).reread()


class Messages(dict):
    def send(self, type, **content):
        self[type] = content

    def check(self):
        pass


def answers(job, source, text, **values):
    messages = Messages()
    job(jobs.Request(source, text, values), messages)
    return messages


READERS = {
    "column": TEXT.replace('"took"', "\"empirical(column('{}log.csv', 'took'))\""),
    "arrival_log": TEXT.replace(
        "interarrival = 1", "replay = \"arrival_log('{}log.csv', 'time')\""
    ),
    "schedule": TEXT.replace(
        "interarrival = 1", "rates = \"schedule('{}log.csv', 'took', time='time')\""
    ),
    "include": f'include = ["{{}}more.toml"]\n{TEXT}',
}


@pytest.mark.parametrize("text", READERS.values(), ids=READERS)
def test_text_reads_files_only_inside_the_folder(source, tmp_path, text):
    assert load_text(source, text.format(""), {}).files
    for outside in ("../", f"{tmp_path.as_posix()}/"):
        with pytest.raises(InputError, match="outside the scenario's folder"):
            load_text(source, text.format(outside), {})
        assert "outside" in answers(jobs.check, source, text.format(outside))["refused"]["reason"]


def test_a_link_or_a_control_leads_no_further(source, tmp_path):
    (tmp_path / "model" / "link").symlink_to(tmp_path)
    with pytest.raises(InputError, match="outside"):
        load_text(source, READERS["column"].format("link/"), {})
    with pytest.raises(InputError, match="outside"):
        load_text(source, TEXT, {"took": "empirical(column('../log.csv', 'took'))"})


def test_an_unused_parameter_does_not_get_an_outside_file_saved(source):
    text = TEXT.replace("took = 2", "took = 2\nspare = \"1 and column('../log.csv', 'took')\"")
    assert "outside" in answers(jobs.check, source, text)["refused"]["reason"]


def test_an_outside_file_that_the_file_on_disk_names_stays_allowed(source):
    text = READERS["column"].format("../")
    source.path.write_text(text)
    assert load_text(source.reread(), text.replace("10", "20"), {}).settings["until"] == 20


def test_text_cannot_add_imports(source):
    code = source.path.with_name("code.py")
    code.write_text(CODE)
    text = f'imports = ["code.py"]\n{TEXT}'
    assert answers(jobs.estimate, source, text)["error"]["line"] == 1
    assert "would run code" in answers(jobs.check, source, text)["refused"]["reason"]
    assert answers(jobs.watch, source, text) == {}
    assert not code.with_suffix(".ran").exists()
    source.path.write_text(text)
    load_text(source.reread(), text + "# edited\n", {})
    assert code.with_suffix(".ran").exists()


def test_a_run_writes_no_folder_and_makes_no_sweep(source):
    text = TEXT.replace("until = 10", 'until = 10\nout = "kept"\nsweep = { took = [1, 3] }')
    figures = answers(jobs.estimate, source, text)["figures"]["figures"]
    # Services of 2 from time 1 end at 3, 5, 7 and 9.
    assert {row["name"]: row["mean"] for row in figures["rows"]}["desk.served"] == 4
    assert "sweep" in figures["warnings"][0]
    assert not source.path.with_name("kept").exists()


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [
        ("took = 2", "took = 2 +", 2),
        ("took = 2", 'took = "2 + nothing"', 2),
        ("until = 10", "until = -1", 5),
        ("until = 10", "untill = 10", 5),
        ("interarrival", "interarival", 9),
        ('to = "desk"', 'to = "desc"', 10),
        ('"Queue"', '"Queu"', 13),
        ('service = "took"', "", 12),
        ('service = "took"', 'service = "exponential(mean=-1)"', 14),
    ],
)
def test_an_error_is_placed_at_its_line(source, old, new, line):
    error = answers(jobs.estimate, source, TEXT.replace(old, new))["error"]
    assert error["line"] == line, error


def test_saving_keeps_the_line_ends(source):
    source.path.write_bytes(TEXT.replace("\n", "\r\n").encode())
    source = source.reread()
    assert source.save(TEXT + "# å\n", source.version).text == TEXT + "# å\n"
    assert source.path.read_bytes().endswith('"took"\r\n# å\r\n'.encode())


def test_saving_never_replaces_a_change_made_elsewhere(source):
    before = set(source.path.parent.iterdir())
    source.path.write_text("# theirs\n")
    with pytest.raises(InputError, match="changed by another program"):
        source.save(TEXT + "# mine\n", source.version)
    assert source.path.read_text() == "# theirs\n"
    assert set(source.path.parent.iterdir()) == before
