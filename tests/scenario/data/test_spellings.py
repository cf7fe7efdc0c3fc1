"""Clock times, compact dates, counts of seconds, and files without a header or packed."""

import bz2
import csv
import gzip
import io
import lzma
import zipfile

import pytest

from actorsim import Generator, arrival_log, column
from actorsim.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def read(write):
    def read(content, *name, **options):
        return column(write(content, "log.csv"), *name, **{"time_unit": "minutes", **options})

    return read


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        ("0930|1500", {"clock": "h:m"}, [570, 900]),
        ("5|930|2400", {"clock": "h:m"}, [5, 570, 1440]),
        ("093030|500", {"clock": "h:m"}, [570.5, 5]),
        ("0930|15:00", {"clock": "h:m", "start": "0900"}, [30, 360]),
        ("2350|0005", {"clock": "h:m", "overnight": True}, [1430, 1445]),
        ("0430", {"clock": "m:s"}, [4.5]),
        ("17092023 09:30|18092023 09:30", {}, [0, 1440]),
        ("20230917 0930|20230918_1000", {}, [0, 1470]),
        ("990101 0930|990102 5", {}, [0, 875]),
        ("1092023 930|2092023 930", {"date_order": "dmy"}, [0, 1440]),
        ("010223 09:30|020223 09:30", {"date_order": "mdy"}, [0, 31 * 1440]),
        ("20230917|20230918", {"date_order": "ymd"}, [0, 1440]),
        ("2023-09-17 0930", {"start": "2023-09-17 0900"}, [30]),
        ("17Sep2023:09:30|17Sep2023:10:00", {"format": "%d%b%Y:%H:%M"}, [0, 30]),
        ("202309170930|202309171000", {"format": "%Y%m%d%H%M"}, [0, 30]),
        ("9.30|15.00", {"format": "%H.%M"}, [570, 900]),
        ("130|1300", {"format": "%H%M"}, [90, 780]),
        ("1772439300|1772439390", {"format": "unix"}, [0, 1.5]),
        ("1772439300000", {"format": "unix_ms", "start": "2026-03-02 08:00"}, [15]),
        ("1772439300", {"format": "unix", "timezone": "Europe/Paris", "start": "09:00"}, [15]),
        ("46083.25|46083.5", {"format": "spreadsheet", "start": "2026-03-02"}, [360, 720]),
    ],
)
def test_times_in_digits(read, cells, options, expected):
    assert read("x\n" + cells.replace("|", "\n"), "x", **options) == expected


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        ("0930|0975", {"clock": "h:m"}, 'row 3: "0975" is no time'),
        ("01022023 09:30", {}, "date_order='dmy'"),
        ("20230917 2530", {}, "row 2: .*time of day"),
        ("2023-09-17 9", {}, "an hour or in minutes"),
        ("9.30|soon", {"format": "%H.%M"}, "row 3: .*does not fit"),
        ("17Sep2023:09:30", {}, "format="),
        ("1", {"format": "DD/MM"}, "a pattern such as"),
    ],
)
def test_faulty_digits_are_refused(read, cells, options, message):
    with pytest.raises(InputError, match=message):
        read("x\n" + cells.replace("|", "\n"), "x", **options)


def test_date_and_clock_digits_in_two_columns(read):
    assert read("d,t\n17092023,2350\n18092023,5\n", ["d", "t"]) == [0, 15]


@pytest.mark.parametrize(
    ("cell", "options"),
    [
        ("4.5", {"clock": "h:m"}),
        ("0:04:30", {"clock": "m:s"}),
        ("4.5", {"date_order": "dmy"}),
        ("2026-03-02", {"date_order": "dmy"}),
        ("4.5", {"timezone": "UTC"}),
        ("4.5", {"overnight": True}),
        ("2026-03-02 08:00", {"overnight": True}),
        ("0:04:30", {"unit": "hours"}),
        ("0:04:30", {"decimal": ","}),
    ],
)
def test_option_without_effect_gets_a_warning(read, cell, options):
    with pytest.warns(UserWarning, match=f"{next(iter(options))}=.* has no effect"):
        read(f"x\n{cell}\n", "x", **options)


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        ("0930|1500", {}, "times of day.*clock='h:m'"),
        ("930|1500", {}, "times of day.*clock='h:m'"),
        ("1772439300|1992439300", {}, "Unix times.*format='unix'.*unit='seconds'"),
        ("1772439300|1772439400", {"start": 1772439300}, "Unix times"),
        ("1772439300000", {}, "unit='milliseconds'"),
        ("46087.8759|46088.1", {"start": 46087}, "day numbers.*unit='days'"),
        ("202309170930", {}, "format='%Y%m%d%H%M'"),
    ],
)
def test_arrival_times_that_look_like_timestamps_get_a_warning(read, cells, options, message):
    times = read("x\n" + cells.replace("|", "\n"), "x", **options)
    with pytest.warns(UserWarning, match=message):
        Generator(times=times)


def test_ordinary_arrival_times_get_no_warning(read):
    assert Generator(times=read("x\n0\n15\n130\n245\n", "x")).times == [0, 15, 130, 245]


def test_clock_leaves_the_amounts_of_a_log_alone(write):
    path = write("at,took\n0030,130\n0100,45\n", "log.csv")
    log = arrival_log(path, "at", service="took", clock="h:m", time_unit="min")
    assert (log.times, log.attributes["service"]) == ((30, 60), (130, 45))
    path = write("at,took\n5,1:30\n130,0:45\n", "log.csv")
    log = arrival_log(path, "at", service="took", clock="h:m", time_unit="min")
    assert (log.times, log.attributes["service"]) == ((5, 130), (90, 45))


@pytest.mark.parametrize(
    ("content", "name", "expected"),
    [
        ("1.5\n2\n", (), [1.5, 2]),
        ("1.5\n2\n", (1,), [1.5, 2]),
        ("took\n1.5\n2\n", (), [1.5, 2]),
        ("1,5\n2\n2,25\n", (1,), [1.5, 2, 2.25]),
        ("1,5\n2,25\n", (2,), [5, 25]),
        ("1,2.5\n2,3.5\n", (1,), [1, 2]),
        ("a,b\n1,5\n2,25\n", (1,), [1, 2]),
        ("1;2,5\n2;3,5\n", (2,), [2.5, 3.5]),
        ("1,5 2,5\n2,5 3,5\n", (2,), [2.5, 3.5]),
        ("Counter log\n\nid,took\n1,4\n2,5\n", (2,), [4, 5]),
        ("  1   4.5  x\n 10  12    y\n", (2,), [4.5, 12]),
        ("  1   4.5\n 10  12\n", (1,), [1, 10]),
        ("2026-03-02 08:00\n2026-03-02 08:30\n", (), [0, 30]),
        ("# id took\n1 4\n# a note\n2 5\n", ("took",), [4, 5]),
        ("id  service time\n--  ------------\n 1  4\n 2  5\n", ("service time",), [4, 5]),
        ("at n\n2026-03-02 08:00 1\n2026-03-02 08:30 2\n", ("at",), [0, 30]),
    ],
)
def test_files_without_a_header_or_lined_up_with_spaces(read, content, name, expected):
    assert read(content, *name) == expected


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        ("1,5\n2,25\n", (1,), "decimal=','.*delimiter=','"),
        ("1 234\n2 345\n", (1,), "delimiter=' '"),
        ("1;2\n3;4\n", (), "has 2 columns"),
        ("1;2\n3;4\n", (3,), "in column 3"),
        ("1;2\n3;4\n", (0,), "counting from 1"),
        ("NA\n2\n", (1,), "row 1 has no value"),
        ("1.2.3x\n2\n", (1,), "row 1: "),
        ("a  b  c\n1  2  3\n4     6\n7  8  9\n", ("b",), "row 3 has 2 cells"),
        ("service time\n1\n2\n", ("time",), "no column"),
    ],
)
def test_doubtful_layout_is_refused(read, content, name, message):
    with pytest.raises(InputError, match=message):
        read(content, *name)


def test_options_settle_one_number_or_two(read):
    assert read("1,5\n2,25\n", 1, decimal=",") == [1.5, 2.25]
    assert read("1,5\n2,25\n", 1, delimiter=",") == [1, 2]


def zipped(content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("log.csv", content)
    return packed.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_compressed_file_counts_unpacked(read, pack):
    assert read(pack(b"x\n1\n2\n"), "x") == [1, 2]
    with pytest.raises(InputError, match=r"unpacks to more than the limit of 0\.01 MB"):
        read(pack(b"x\n" + b"1" * 20_000), "x", max_megabytes=0.01)


def test_compressed_file_that_is_cut_short_is_refused(read):
    with pytest.raises(InputError, match="cut short"):
        read(gzip.compress(b"x\n1\n2\n")[:-6], "x")


def test_a_cell_may_be_as_long_as_a_row(read):
    before = csv.field_size_limit()
    assert read(f'note,x\n"{"a" * 140_000}",1\n', "x") == [1]
    assert csv.field_size_limit() == before


@pytest.mark.parametrize(
    ("rows", "options", "expected"),
    [
        ("2026-03-02 23:50,2026-03-03 00:05|2026-03-02 08:00,2026-03-02 08:00:06", {}, [15, 0.1]),
        ("0.1,0.3|5,7", {}, [0.2, 2]),
        ("30,90", {"unit": "s"}, [1]),
        ("0950,1010|2350,0005", {"clock": "h:m", "overnight": True}, [20, 15]),
        ("1,3|2,", {"missing": 9}, [2, 9]),
        ("1,3|2,", {"missing": "skip"}, [2]),
    ],
)
def test_since_gives_the_time_between_two_columns(read, rows, options, expected):
    assert read("a,b\n" + rows.replace("|", "\n"), "b", since="a", **options) == expected


def test_row_that_ends_before_it_starts_is_refused(read):
    with pytest.raises(InputError, match=r"row 2 ends before it starts.*overnight=True"):
        read("a,b\n23:50:00,00:05:00\n", "b", since="a")


def test_log_takes_service_from_start_and_end(write):
    path = write("at,start,end\n00:10:00,00:12:00,00:13:00\n00:05:00,00:05:00,00:12:00\n", "l.csv")
    log = arrival_log(path, "at", started="start", finished="end", time_unit="min", overnight=False)
    assert (log.times, log.attributes["service"]) == ((5, 10), (7, 1))
    with pytest.raises(InputError, match="both started= and finished="):
        arrival_log(path, "at", started="start")
