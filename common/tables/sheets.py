"""The lines of a table file: of a text file as they are, and of each sheet of a workbook with tabs between cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files import decode
from ..limits import MAX_LINE_LENGTH, MAX_TABLE_BYTES, MAX_TABLE_ROWS
from .numerals import TWO_READINGS

# What stands in a sheet's lines for a formula without a saved value. It is refused only where its column is read.
UNSAVED_FORMULA = re.compile(r"<formula in (\w+)>")
_FORMULA_TAG = re.compile(rb"<(\w+:)?f[ >/]")
_COMPUTE_ON_OPENING = re.compile(rb'fullCalcOnLoad="(1|true)"')
_WIDEST_FORMATTED_TABLE = 1000
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as xlsx or CSV",
    b"MATLAB ": "a MAT-file; save the matrix with writematrix",
    b"\x93NUMPY": "a NumPy file; save the array with numpy.savetxt",
    b"\x89HDF": "an HDF5 file; save the table as CSV",
    b"PAR1\x15": "a Parquet file; save the table as CSV",
    b"Octave-1-": "in Octave's binary format; save the table as text",
    **{
        bytes([0x80, protocol]): "a Python pickle, which is never opened, as it can run code; save the table as CSV"
        for protocol in range(2, 6)
    },
}


@dataclass(frozen=True)
class Sheet:
    """The lines of a text file, or of one sheet of a workbook.

    Attributes:
        source: The file, and the sheet, as messages name it.
        name: The sheet's name in its workbook, or `None` for a text file.
        lines: The lines, without their endings.
        unsaved_formulas: The addresses of the cells whose formula has no saved value.
        hidden_lines: The filled rows that the workbook hides, from 1.
        hidden_columns: The columns that it hides, from 1.
        struck_out: The texts of the cells that are struck out, by their row.
    """

    source: str
    name: str | None
    lines: list[str]
    unsaved_formulas: tuple[str, ...] = ()
    hidden_lines: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck_out: dict[int, list[str]] = field(default_factory=dict)


def sheets_of(content: bytes, path: Path, only: str | None = None) -> list[Sheet]:
    """Return the lines of a text file, or of an xlsx workbook's visible sheets, or of `only` one of its sheets.

    The content decides the format, whatever the file's name. Empty sheets are left out.
    """
    for start, advice in _OTHER_FORMATS.items():
        if content.startswith(start) and (start != b"MATLAB " or b"MAT-file" in content[:128]):
            raise InputError(f"{path}: is {advice}")
    if content.startswith(b"PK\x03\x04"):
        sheets = _workbook(content, path, only)
    else:
        text = decode(content, path)
        del content
        _check_size(str(path), text.count("\n"), 0)
        sheets = [Sheet(str(path), None, text.split("\n"))]
        _check_size(str(path), 0, max(map(len, sheets[0].lines)))
    sheets = [sheet for sheet in sheets if any(map(str.strip, sheet.lines))]
    if not sheets:
        raise InputError(f"{path}: is empty")
    return sheets


def _check_size(source: str, lines: int, length: int) -> None:
    if lines > MAX_TABLE_ROWS:
        raise InputError(f"{source}: has more than the limit of {MAX_TABLE_ROWS:,} lines")
    if length > MAX_LINE_LENGTH:
        raise InputError(f"{source}: has a line longer than the limit of {MAX_LINE_LENGTH:,} characters")


def unsaved_formula_problem(address: str) -> str:
    """Why the cell at an address, such as `B3`, cannot be read, and what to do."""
    return (
        f"cell {address} has a formula without a saved value; open the workbook in a spreadsheet program and save "
        "it, which computes the formula, or type the value in"
    )


def _workbook(content: bytes, path: Path, only: str | None) -> list[Sheet]:
    import openpyxl

    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(part.file_size for part in archive.infolist()) > MAX_TABLE_BYTES:
            raise InputError(f"{path}: unpacks to more than the limit of {MAX_TABLE_BYTES // 2**20} MiB")
        with warnings.catch_warnings(action="ignore"):  # About styles and extensions, which we do not read.
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            if only is not None and only not in book.sheetnames:
                raise InputError(f"{path}: has no sheet {only!r}, but {', '.join(book.sheetnames)}")
            has_formulas = _mentions(archive, "/worksheets/", _FORMULA_TAG)
            uncomputed = _mentions(archive, "/workbook.xml", _COMPUTE_ON_OPENING)
            return [
                _sheet(path, page, _unsaved(page, uncomputed) if has_formulas else {})
                for page in book.worksheets
                if page.title == only or (only is None and page.sheet_state == "visible")
            ]
    except InputError:
        raise
    except Exception as error:  # A damaged workbook raises whatever zipfile, zlib or the XML parser does.
        raise InputError(f"{path}: cannot be read as an xlsx workbook ({error}); save it as xlsx or CSV") from None


def _mentions(archive: zipfile.ZipFile, part: str, pattern: re.Pattern[bytes]) -> bool:
    return any(pattern.search(archive.read(name)) for name in archive.namelist() if part in name)


def _stored_rows(page: Any, *, formulas: bool = False) -> Iterator[tuple[int, Any, list[Any]]]:
    """Each row's number, the parser with the dimensions of rows and columns so far, and the row's stored cells.

    openpyxl's public `iter_rows` does not tell what is hidden, and pads a row that is formatted to 16,384 cells.
    """
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._reader import WorkSheetParser

    book = page.parent
    with page._get_source() as source:
        parser = WorkSheetParser(
            source, page._shared_strings, not formulas, book.epoch, book._date_formats, book._timedelta_formats
        )
        for number, cells in parser.parse():
            yield number, parser, [ReadOnlyCell(page, **cell) for cell in cells]
            parser.row_dimensions.clear()


def _is_hidden(dimension: dict[str, str]) -> bool:
    return dimension.get("hidden") in ("1", "true")


def _unsaved(page: Any, uncomputed: bool) -> dict[tuple[int, int], str]:
    """The address of each formula without a saved value, by its row and column."""
    # openpyxl shows either the values or the formulas, so the sheet is read twice.
    saved = [
        cell
        for (*_, written_row), (*_, row) in zip(_stored_rows(page, formulas=True), _stored_rows(page), strict=True)
        for written, cell in zip(written_row, row, strict=True)
        if written.data_type == "f"
    ]
    # XlsxWriter, which pandas uses, saves 0 for every formula, and asks for them to be computed on opening.
    placeholders = uncomputed and all(cell.value == 0 for cell in saved)
    return {
        (cell.row, cell.column): cell.coordinate
        for cell in saved
        # A formula that gave the empty text has the type of a text.
        if placeholders or (cell.value is None and cell.data_type != "str")
    }


def _sheet(path: Path, page: Any, unsaved: dict[tuple[int, int], str]) -> Sheet:
    sheet = Sheet(f"{path}, sheet {page.title}", page.title, [], tuple(unsaved.values()))
    for number, parser, cells in _stored_rows(page):
        while parser.column_dimensions:
            if _is_hidden(span := parser.column_dimensions.popitem()[1]):
                sheet.hidden_columns.update(range(int(span["min"]), min(int(span["max"]), _WIDEST_FORMATTED_TABLE) + 1))
        texts = {}
        for cell in cells:
            if address := unsaved.get((number, cell.column)):
                texts[cell.column] = f"<formula in {address}>"
            elif cell.value is not None:
                texts[cell.column] = _cell_text(cell)
                if cell.has_style and cell.font.strike:
                    sheet.struck_out.setdefault(number, []).append(texts[cell.column])
        if texts:
            # Empty cells that are stored count, as the separators at the end of a line of text do.
            width = max(max(texts), min(cells[-1].column, _WIDEST_FORMATTED_TABLE))
            line = "\t".join(texts.get(column, "") for column in range(1, width + 1))
            _check_size(sheet.source, number, len(line))
            sheet.lines.extend([""] * (number - 1 - len(sheet.lines)) + [line])
            if _is_hidden(parser.row_dimensions.get(str(number), {})):
                sheet.hidden_lines.add(number)
    return sheet


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime):  # A formula's 14:00 may be stored as 13:59:59.997.
        value = (value + timedelta(seconds=0.5)).replace(microsecond=0)
    if isinstance(value, datetime) and value.time() == time() and "h" not in cell.number_format.lower():
        value = value.date()  # The cell shows a day, and does not mean midnight.
    text = str(value)
    if isinstance(value, float):  # `1.178e0` cannot be mistaken for 1178, as `1.178` could.
        return f"{text}e0" if TWO_READINGS.fullmatch(text) else text
    text = " ".join(text.split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
