"""The rows of an xlsx workbook, with dates and durations spelled as a text file would."""

import contextlib
import datetime
import functools
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from xml.parsers import expat

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.styles.numbers import is_date_format, is_timedelta_format
from openpyxl.utils.datetime import from_excel

from actorsim.errors import InputError
from actorsim.scenario.data.cells import RAISE_THE_LIMIT, ROWS_PER_MEGABYTE, UNCOMPUTED, Cell, Row
from actorsim.scenario.data.options import Options
from actorsim.scenario.data.packing import too_large

_CELLS_PER_ROW = 10
# A cell holds a count of days. No log is from 1900, so a small count is a duration.
_LONGEST_DURATION = {"date": 366, "clock": 10_000}


@contextmanager
def open_workbook(
    content: bytes, options: Options
) -> Iterator[dict[str, Callable[[], Iterator[Row]]]]:
    """Give, by name, a function for each sheet that starts reading its rows."""
    with warnings.catch_warnings():
        # openpyxl warns of styles and extensions that it would lose in saving, which we never do.
        warnings.filterwarnings("ignore", module="openpyxl")
        with _damage_reported():
            book = _Workbook(content, options)
        with contextlib.closing(book.values):
            yield {
                sheet.title: functools.partial(book.rows, sheet.title)
                for sheet in book.values.worksheets
                if sheet.sheet_state == "visible" or options.sheet is not None
            }


class _Workbook:
    def __init__(self, content: bytes, options: Options) -> None:
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(part.file_size for part in archive.filelist) > options.max_megabytes * 1e6:
            raise too_large(options.max_megabytes)
        # Libraries that write formulas can't compute them. Some store 0, and ask for this.
        self._never_computed = False
        for part in archive.filelist:
            _refuse_entities(archive, part)
            if part.filename.endswith("workbook.xml"):
                asks = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(part))
                self._never_computed = bool(asks)
        self._content = content
        self._limit = int(options.max_megabytes * ROWS_PER_MEGABYTE)
        self.values = self._load(data_only=True)
        # Keeps counts of days as numbers: openpyxl makes 25 hours a date in January 1900.
        self.values._date_formats = set()

    def _load(self, *, data_only: bool) -> Any:
        return openpyxl.load_workbook(
            io.BytesIO(self._content), read_only=True, data_only=data_only, keep_links=False
        )

    @functools.cached_property
    def _formulas(self) -> Any:
        return self._load(data_only=False)

    def rows(self, title: str) -> Iterator[Row]:
        with _damage_reported():
            formulas = None  # a second reading, begun only if a cell may lack its value
            count = 0
            for number, row in _numbered(self.values[title]):
                # Gaps cost nothing in the file, but are filled in when it is read.
                count += len(row)
                if number > self._limit or count > self._limit * _CELLS_PER_ROW:
                    raise InputError(
                        f"has more than the limit of {self._limit:,} rows or "
                        f"{self._limit * _CELLS_PER_ROW:,} cells. {RAISE_THE_LIMIT}"
                    )
                cells = [_cell(cell, self.values.epoch) for cell in row]
                if doubtful := [place for place, cell in enumerate(row) if self._is_doubtful(cell)]:
                    formulas = formulas or _numbered(self._formulas[title])
                    written = next(other for at, other in formulas if at == number)
                    for place in doubtful:
                        if written[place].data_type == "f":
                            cells[place] = UNCOMPUTED
                yield number, cells

    def _is_doubtful(self, cell: Any) -> bool:
        if not isinstance(cell, ReadOnlyCell) or cell.data_type != "n":
            return False
        return cell.value is None or (self._never_computed and cell.value == 0)


def _numbered(sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # Some programs state a size that cuts rows off.
    return enumerate(sheet.iter_rows(), 1)


def _refuse_entities(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> None:
    """Read a part up to its first element, before which any entity has to be declared."""

    def declared(*_details: object) -> None:
        raise InputError(
            "declares XML entities, which could unpack to any size. Save it again as .xlsx or CSV."
        )

    def began(*_details: object) -> None:
        raise StopIteration

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = parser.AttlistDeclHandler = declared
    parser.StartElementHandler = began
    with archive.open(part) as file, contextlib.suppress(StopIteration, expat.ExpatError):
        parser.ParseFile(file)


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


@functools.lru_cache(256)
def _shown_as(number_format: str) -> str:
    if is_timedelta_format(number_format):
        return "duration"
    if not is_date_format(number_format):
        return "number"
    codes = re.sub(r'".*?"|\[.*?\]|\\.', "", number_format.partition(";")[0].casefold())
    return "date" if re.search("[dy]", codes) else "clock"


def _cell(cell: Any, epoch: datetime.datetime) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        try:
            shown = _shown_as(cell.number_format or "")
        except IndexError:  # a style that the workbook lacks
            shown = "number"
        if shown == "number":
            return float(value)
        if shown == "duration" or value < 0:
            return f"{value * 86_400:.3f} s"
        if value < _LONGEST_DURATION[shown]:
            minutes, milliseconds = divmod(round(value * 86_400_000), 60_000)
            seconds = f"{milliseconds / 1000:06.3f}".removesuffix(".000")
            return f"{minutes // 60:02}:{minutes % 60:02}:{seconds}"
        try:
            value = from_excel(value, epoch)
        except (OverflowError, ValueError):
            return "#VALUE!"
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds():.6f} s"
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(value)
