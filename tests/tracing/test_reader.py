import gzip
import json
import os
import warnings
import zlib

import pytest
from worked_traces import classroom, delivery, ticks

from actorsim.errors import InputError
from actorsim.tracing import Trace, TraceWarning, reader

pytestmark = pytest.mark.filterwarnings("error")

END = {"event": "end", "time": 14, "outcome": "finished"}


@pytest.mark.parametrize("name", ["run.jsonl", "run.jsonl.gz"])
@pytest.mark.parametrize("block_bytes", [7, 300, 1 << 18])
def test_every_event_is_read_whatever_the_blocks(write_trace, monkeypatch, name, block_bytes):
    monkeypatch.setattr(reader, "BLOCK_BYTES", block_bytes)
    assert list(Trace(write_trace([*classroom(), END], name, version="1"))) == classroom()


def test_gzip_is_known_by_its_content_not_its_name(write_trace, tmp_path):
    path = write_trace(classroom(), "run.gz").rename(tmp_path / "run.jsonl")
    assert list(Trace(path)) == classroom()


def test_windows_line_ends_a_byte_order_mark_and_blank_lines_do_no_harm(write_trace):
    path = write_trace(classroom())
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n\r\n"))
    assert list(Trace(path)) == classroom()


def test_unknown_kinds_of_event_are_passed_over_with_a_warning(write_trace):
    with pytest.warns(TraceWarning, match='unknown "event"'):
        assert list(Trace(write_trace([{"event": "comet"}, *classroom()]))) == classroom()


def test_a_trace_cut_at_any_byte_gives_its_whole_lines_and_a_warning(write_trace):
    events = classroom()[:3]
    path = write_trace([*events, END], version="1")
    data = path.read_bytes()
    for size in range(data.index(b"\n"), len(data) - 1):
        path.write_bytes(data[:size])
        whole = data[: size + 1].count(b"\n")
        with pytest.warns(TraceWarning, match=f"run.jsonl is cut off.* line {whole}$"):
            assert list(Trace(path)) == events[: whole - 1]


def test_a_cut_gzip_gives_all_that_can_be_unpacked(write_trace):
    path = write_trace(ticks(5000), "run.jsonl.gz")
    data = path.read_bytes()[:-3000]
    path.write_bytes(data)
    unpacked = zlib.decompressobj(wbits=31).decompress(data)
    whole = unpacked.count(b"\n") - 1 + unpacked.endswith(b"}")
    assert 4000 < whole < 5000
    with pytest.warns(TraceWarning, match="cut off"):
        assert list(Trace(path)) == ticks(whole)


def test_a_cut_is_warned_of_once(write_trace):
    trace = Trace(write_trace(classroom(), version="1"))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert list(trace) == list(trace)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "it is empty"),
        (b"replication,customer\n1,1\n", "not a header"),
        (b"\x89PNG\r\n\x1a\n\x00\xff", "not a header"),
        (b"[1]\n", "not a header"),
        (b"[" * 100_000, "not a header"),
        (b'{"format": "1"}\n', "not a header"),
        (b'{"format": true}\n', "not a header"),
        (b'{"format": 1, "points": []}\n', "results of a run"),
        (b'{"format": 1, "processes": 3}\n', "not a list of names"),
        (gzip.compress(b"words\n"), "not a header"),
        ('{"format": 1}\n'.encode("utf-16"), "UTF-16"),
        (b"  time   id  sender  receiver\n", "lines for people"),
    ],
    ids=range(12),
)
def test_a_foreign_file_is_refused_by_name(tmp_path, content, reason):
    (tmp_path / "other.jsonl").write_bytes(content)
    with pytest.raises(InputError, match=f"other.jsonl is not a trace: .*{reason}"):
        Trace(tmp_path / "other.jsonl")


def test_a_newer_format_is_refused_by_name(write_trace):
    with pytest.raises(InputError, match=r"run\.jsonl is a trace of format 2.*Upgrade"):
        Trace(write_trace([], format=2))


def test_what_is_not_a_file_is_refused(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for name, reason in [("absent", "No such file"), (".", "a folder"), ("pipe", "a pipe")]:
        with pytest.raises(InputError, match=f"cannot read .*{reason}"):
            Trace(tmp_path / name)


def test_a_damaged_gzip_is_refused(tmp_path):
    (tmp_path / "run.gz").write_bytes(b"\x1f\x8b" + b"nonsense" * 9)
    with pytest.raises(InputError, match=r"run\.gz is a damaged gzip file"):
        Trace(tmp_path / "run.gz")


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        ("{oops", "it is not JSON"),
        ("3", 'it has no "event"'),
        ('{"event": "signal"}', '"id" is missing'),
        (json.dumps(delivery(1, "noon", "a", "b", "c")), '"time" is of the wrong type'),
        (json.dumps(delivery(1, float("nan"), "a", "b", "c")), "not a finite number"),
        (json.dumps(delivery(1, 10**400, "a", "b", "c")), "not a finite number"),
    ],
    ids=range(6),
)
def test_a_damaged_line_is_named(write_trace, monkeypatch, line, fault):
    monkeypatch.setattr(reader, "BLOCK_BYTES", 500)
    path = write_trace(classroom())
    lines = path.read_text().splitlines()
    lines[8] = line
    path.write_text("\n".join(lines) + "\n")
    with pytest.raises(InputError, match=f"run.jsonl, line 9 .*{fault}"):
        list(Trace(path))


def test_an_endless_line_is_refused_not_held(write_trace, monkeypatch):
    monkeypatch.setattr(reader, "LONGEST_LINE", 1000)
    path = write_trace([])
    path.write_text(path.read_text() + "x" * 2000)
    with pytest.raises(InputError, match="line 2: too long"):
        list(Trace(path))
