import zipfile

import openpyxl
import pytest

from actorsim import column
from actorsim.errors import InputError


@pytest.fixture
def book(tmp_path):
    """Save a column x, with `change` applied to the XML of its sheet."""

    def book(values, number_format="General", change=lambda xml: xml):
        workbook = openpyxl.Workbook()
        workbook.active.append(["x"])
        for row, value in enumerate(values, 2):
            workbook.active.cell(row, 1, value).number_format = number_format
        workbook.save(tmp_path / "plain.xlsx")
        path = tmp_path / "log.xlsx"
        with zipfile.ZipFile(tmp_path / "plain.xlsx") as old, zipfile.ZipFile(path, "w") as new:
            for name in old.namelist():
                part = old.read(name)
                new.writestr(name, change(part.decode()) if "sheet1" in name else part)
        return path

    return book


def with_value(element):
    return lambda xml: xml.replace("<v />", element).replace("<v></v>", element)


@pytest.mark.parametrize("shown", ["h:mm:ss", "[h]:mm:ss", "hh:mm", "mm:ss", "d h:mm", "[mm]:ss"])
def test_durations_of_a_day_and_more_keep_their_days(book, shown):
    hours = [25, 30, 48, 0.5, 24, 59 * 24 + 1, 60 * 24 + 1]
    assert column(book([h / 24 for h in hours], shown), "x", time_unit="h") == hours


def test_timestamps_shown_without_their_date_keep_it(book):
    assert column(book([46083.25, 46084.5], "h:mm"), "x", time_unit="h") == [0, 30]


@pytest.mark.parametrize("saved", ["<v />", "<v>0</v>"])
@pytest.mark.parametrize("options", [{}, {"missing": "skip"}])
def test_formula_without_its_value_is_refused(book, saved, options):
    with pytest.raises(InputError, match=r"row 3 has a formula .* without its value"):
        column(book([1, "=A2*2", 3], change=with_value(saved)), "x", **options)


def test_formula_counts_with_its_saved_value(book):
    assert column(book([1, "=A2*2", 0], change=with_value("<v>2</v>")), "x") == [1, 2, 0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_xml_entities_are_refused(book, encoding):
    def declare(xml):
        return ('<!DOCTYPE worksheet [<!ENTITY a "aaaa">]>' + xml).encode(encoding)

    with pytest.raises(InputError, match="XML entities"):
        column(book([1], change=declare), "x")


def test_column_of_a_workbook_by_its_place(book):
    assert column(book([930, 1500]), 1, clock="h:m", time_unit="min") == [570, 900]
