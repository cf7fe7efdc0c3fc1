"""The rows of an xlsx workbook, with dates and durations spelled as a text file would."""

import datetime
import functools
import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import openpyxl

from actorsim.errors import InputError
from actorsim.scenario.data.options import Options
from actorsim.scenario.data.table import RAISE_THE_LIMIT, ROWS_PER_MEGABYTE, Cell, Row

_CELLS_PER_ROW = 10


@contextmanager
def open_workbook(
    content: bytes, options: Options
) -> Iterator[dict[str, Callable[[], Iterator[Row]]]]:
    """Give, by name, a function for each sheet that starts reading its rows."""
    with warnings.catch_warnings():
        # openpyxl warns of styles and extensions that it would lose in saving, which we never do.
        warnings.filterwarnings("ignore", module="openpyxl")
        with _damage_reported():
            unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).filelist)
            if unpacked > options.max_megabytes * 1e6:
                raise InputError(
                    f"unpacks to more than the limit of {options.max_megabytes:g} MB. "
                    + RAISE_THE_LIMIT
                )
            book = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=True, keep_links=False
            )
        limit = int(options.max_megabytes * ROWS_PER_MEGABYTE)
        try:
            yield {
                sheet.title: functools.partial(_rows, sheet, limit)
                for sheet in book.worksheets
                if sheet.sheet_state == "visible" or options.sheet is not None
            }
        finally:
            book.close()


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged file surfaces as almost any exception.
        raise InputError(
            f"is not a readable .xlsx workbook ({str(error)[:100]}). Save it as .xlsx or CSV."
        ) from None


def _rows(sheet: Any, limit: int) -> Iterator[Row]:
    with _damage_reported():
        sheet.reset_dimensions()  # Some programs state a size that cuts rows off.
        cells = 0
        for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
            # Gaps cost nothing in the file, but are filled in when it is read.
            cells += len(row)
            if number > limit or cells > limit * _CELLS_PER_ROW:
                raise InputError(
                    f"has more than the limit of {limit:,} rows or {limit * _CELLS_PER_ROW:,} "
                    f"cells. {RAISE_THE_LIMIT}"
                )
            yield number, ["" if value is None else _cell(value) for value in row]


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds():.6f} s"
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(value)
