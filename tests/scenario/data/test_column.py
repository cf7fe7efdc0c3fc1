import datetime
import unicodedata

import openpyxl
import pytest

from actorsim.errors import InputError
from actorsim.scenario import column

CLEAN = "arrived,durée\n2026-03-02 23:50,1.5\n2026-03-03 00:05,12.25\n"
GERMAN = "arrived;durée\n02.03.2026 23:50;1,5\n03.03.2026 00:05;12,25\n"


@pytest.fixture
def read(tmp_path):
    def read(content, name="x", **options):
        path = tmp_path / "log.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return column(path, name, **{"time_unit": "minutes", **options})

    return read


@pytest.fixture
def cells(read):
    def cells(*values, **options):
        rows = (f'{index},"{value}"' for index, value in enumerate(values))
        return read("\n".join(["id,x", *rows]), **options)

    return cells


SAVED = {
    "clean": CLEAN,
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "DOS code page": CLEAN.encode("cp850"),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "decimal commas": GERMAN,
    "sep line": "sep=;\n" + GERMAN,
    "title": "Counter log, March\n\n" + CLEAN,
    "title like a header": "Arrived,\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,\n  \n"),
    "header case and spaces": CLEAN.replace("arrived,durée", " Arrived , DURÉE\u00a0"),
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "repeated header": CLEAN.replace("1.5\n", "1.5\n\ufeffarrived,durée\n"),
    "comment": CLEAN + "# end of export\n",
    "no last newline": CLEAN.rstrip(),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_file_as_people_save_it_reads_like_a_clean_one(read, content):
    assert read(content, "arrived") == [0, 15]
    assert read(content, "durée") == [1.5, 12.25]


@pytest.mark.parametrize(
    ("name", "page"), [("время", "cp1251"), ("czas obsługi", "cp1250"), ("時間", "cp932")]
)
def test_header_settles_the_code_page(read, name, page):
    assert read(f"id;{name}\n1;2,5\n".encode(page), name) == [2.5]


def test_single_column_keeps_its_decimal_commas(read):
    assert read("x\n1,5\n2,25\n3\n") == [1.5, 2.25, 3]


@pytest.mark.parametrize(
    ("values", "options", "expected"),
    [
        (["1,234.5", "2,000"], {}, [1234.5, 2000]),
        (["1.234,5", "2.000"], {}, [1234.5, 2000]),
        (["0,125", "1,234"], {}, [0.125, 1.234]),
        (["1,234"], {"decimal": ","}, [1.234]),
        (["1,234"], {"decimal": "."}, [1234]),
        (["1.234"], {}, [1.234]),
        (["1\u202f234", "1'000", "−2", "1E+3", ".5", "'7"], {}, [1234, 1000, -2, 1000, 0.5, 7]),
        (["0:04:30", "25:00:00", "0:00:01,5"], {}, [4.5, 1500, 0.025]),
        (["4:30"], {"clock": "m:s"}, [4.5]),
        (["4:30"], {"clock": "h:m"}, [270]),
        (["12:05 AM", "12:05 p.m.", "1:00:30 PM"], {}, [5, 725, 780.5]),
        (["90s", "1 h 30 min", "PT4M30S", "1 day, 0:01:00"], {}, [1.5, 90, 4.5, 1441]),
        (["0.1", "0:30:00"], {"unit": "hours"}, [6, 30]),
        (["08:15:00", "09:00:00"], {"start": "08:00"}, [15, 60]),
        (["46083.25", "46083.5"], {"unit": "days", "start": 46083}, [360, 720]),
        (["1772439300.1"], {"unit": "s", "time_unit": "s", "start": 1772439300}, [0.1]),
        (["23:50:00", "00:05:00"], {"overnight": True}, [1430, 1445]),
        (["1", "", "N/A", "4"], {"missing": "skip"}, [1, 4]),
        (["1", "", "4"], {"missing": 0}, [1, 0, 4]),
        (["2026-03-29T01:50+01:00", "2026-03-29T03:05+0200", "2026-03-29 02:00Z"], {}, [0, 15, 70]),
        (["2026-03-29 01:50", "2026-03-29 03:05"], {"timezone": "Europe/Paris"}, [0, 15]),
        (["2026-03-02 08:15"], {"start": "2026-03-02 08:00"}, [15]),
        (["2026-03-02 08:15+01:00"], {"start": "08:00"}, [15]),
        (["12/03/2026 08:00", "13/03/2026 08:00"], {}, [0, 1440]),
        (["3/12/2026 11:00 PM", "3/13/2026 1:00 AM"], {}, [0, 120]),
        (["01/02/2026", "02/02/2026"], {"date_order": "dmy"}, [0, 1440]),
        (["01/02/2026", "02/02/2026"], {"date_order": "mdy"}, [0, 31 * 1440]),
        (["2 Mar 2026 08:00", "March 2, 2026 8:30 am", "02-Mar-26 09:00"], {}, [0, 30, 60]),
    ],
)
def test_cells_convert_to_the_time_unit(cells, values, options, expected):
    assert cells(*values, **options) == expected


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (["2", "1,234"], r"row 3: .*decimal='\.'.*decimal=','"),
        (["1.5", "2,5"], "row 2 has a decimal point .* row 3 has a decimal comma"),
        (["01/02/2026 08:00"], "row 2: .*1 February 2026 with date_order='dmy' and 2 January"),
        (["13/03/26", "14/03/26"], "date_order='ymd'"),
        (["13/02/2026", "02/14/2026"], "row 3: .*another order"),
        (["2026-02-30"], "row 2: .*no date"),
        (["4:30"], "row 2: .*clock='h:m'.*clock='m:s'"),
        (["1", ""], "row 3 has no value.*missing='skip'"),
        (["1", "NaN"], "row 3 has no value"),
        (["1", "soon"], 'row 3: "soon" is not a number'),
        (["inf"], "row 2"),
        (["1e999"], "row 2"),
        (["10²"], "row 2"),
        (["5%"], "row 2"),
        (["1_0"], "row 2"),
        (["4", "0:04:30"], "unit='minutes'"),
        (["2026-03-02 08:00", "7"], "row 2 .* has a date, but row 3"),
        (["2026-03-02 08:00Z", "2026-03-02 09:00"], "row 2 has a UTC offset .* timezone="),
    ],
)
def test_doubtful_cell_is_refused_with_its_row_and_the_remedy(cells, values, message):
    with pytest.raises(InputError, match=rf'log\.csv, column "x": .*{message}'):
        cells(*values)


def test_hour_that_came_twice_is_refused(cells):
    with pytest.raises(InputError, match=r"row 2: .*clocks changed"):
        cells("2026-10-25 02:30", timezone="Europe/Paris")


def test_duration_needs_a_time_unit(cells):
    with pytest.raises(InputError, match="time_unit"):
        cells("0:04:30", time_unit=None)


def test_other_columns_confirm_a_decimal_mark_but_never_a_thousands_mark(read):
    assert read("y;x\n0,5;1,234\n") == [1.234]
    for content in ("y;x\n0,5;1.234\n", "y;x\n1;1.234\n", "y\tx\n0,5\t1.234\n"):
        with pytest.raises(InputError, match="decimal="):
            read(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("x\n", "no rows"),
        ("id,xx\n1,2\n", 'Did you mean "xx"'),
        ("1\n2\n", "needs a header"),
        ("x,x\n1,2\n", "two columns"),
        ("id,x\n1,2,5\n", "row 2 has 3 cells, but the header has 2"),
        ('x,note\n1,"open\n2,\n3,\n', "row 2 has a quote"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        ("x,y\n1,éé\n2,é".encode() + b"\xe9\n", "line 3 is not valid utf-8"),
        (b"PK\x03\x04 cut off", "not a readable .xlsx"),
        (b"\xd0\xcf\x11\xe0", "old .xls"),
    ],
)
def test_unusable_file_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_wrong_option_gets_a_suggestion(cells):
    with pytest.raises(InputError, match='Did you mean "decimal"'):
        cells("1", decimals=",")


def test_row_of_totals_is_left_out_with_a_warning(read):
    with pytest.warns(UserWarning, match="row 4 is left out"):
        assert read("id,x\n1,2\n2,3\nTotal,5\n") == [2, 3]


def test_sort_by_keeps_a_row_together(read):
    assert read("at,x\n2026-03-02 09:00,1\n2026-03-02 08:00,2\n", sort_by="at") == [2, 1]


def test_times_of_day_across_midnight_are_not_sorted_in_silence(read):
    content = "at,x\n23:50:00,1\n00:05:00,2\n"
    with pytest.raises(InputError, match=r"row 3 .*overnight=True"):
        read(content, sort_by="at")
    assert read(content, sort_by="at", overnight=True) == [1, 2]
    assert read(content, sort_by="at", overnight=False) == [2, 1]


def test_date_and_time_may_be_two_columns(read):
    assert read("day,at\n2026-03-02,23:50\n2026-03-03,00:05\n", ["day", "at"]) == [0, 15]


def test_workbook_reads_like_text(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("March")
    sheet.append(["Counter log"])
    sheet.append([])
    sheet.append(["Arrived", "Took", "Weight"])
    sheet.append([datetime.datetime(2026, 3, 2, 23, 50), datetime.time(0, 4, 30), 1.234])
    sheet.append([datetime.datetime(2026, 3, 3), datetime.timedelta(hours=25), "2,5"])
    path = tmp_path / "log.xlsx"
    book.save(path)
    assert column(path, "arrived", time_unit="min") == [0, 10]
    assert column(path, "took", time_unit="min") == [4.5, 1500]
    assert column(path, "weight") == [1.234, 2.5]

    book.copy_worksheet(sheet).title = "April"
    book["April"]["C4"] = None
    book.save(path)
    with pytest.raises(InputError, match="sheet='March'"):
        column(path, "weight")
    with pytest.raises(InputError, match="row 4 has no value"):
        column(path, "weight", sheet="april")
