"""The lines of a table file: of a text file as they are, and of each sheet of a workbook with tabs between cells."""

import io
import re
import warnings
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files import decode, read_bytes
from ..limits import MAX_LINE_LENGTH, MAX_TABLE_BYTES, MAX_TABLE_ROWS
from .numerals import TWO_READINGS

# What stands in a sheet's lines for a formula without a saved value. It is refused only where its column is read.
UNSAVED_FORMULA = re.compile(r"<formula in (\w+)>")
_FORMULA_TAG = re.compile(rb"<(\w+:)?f[ >/]")
_COMPUTE_ON_OPENING = re.compile(rb'fullCalcOnLoad="(1|true)"')
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as xlsx or CSV",
    b"MATLAB ": "a MAT-file; save the matrix with writematrix",
    b"\x93NUMPY": "a NumPy file; save the array with numpy.savetxt",
    b"\x1f\x8b": "compressed; unpack it first",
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
    """

    source: str
    name: str | None
    lines: list[str]
    unsaved_formulas: tuple[str, ...] = ()


def read_sheets(path: Path, only: str | None = None) -> list[Sheet]:
    """Read the lines of a file. Its content decides the format, whatever its name.

    Args:
        path: A text file or an xlsx workbook.
        only: The one sheet to read. By default, all that are visible.

    Returns:
        The sheets that are not empty.

    Raises:
        InputError: If the file cannot be read, is empty, is too large or has another format.
    """
    return sheets_of(read_bytes(path, MAX_TABLE_BYTES), path, only)


def sheets_of(content: bytes, path: Path, only: str | None = None) -> list[Sheet]:
    """Like `read_sheets`, for a file whose content has been read already."""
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
            # openpyxl shows either the values or the formulas, so a workbook with formulas is read twice.
            has_formulas = _mentions(archive, "/worksheets/", _FORMULA_TAG)
            formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True) if has_formulas else None
            uncomputed = _mentions(archive, "/workbook.xml", _COMPUTE_ON_OPENING)
            return [
                _sheet(path, page, _unsaved(page, formulas[page.title], uncomputed) if formulas else {})
                for page in book.worksheets
                if page.title == only or (only is None and page.sheet_state == "visible")
            ]
    except InputError:
        raise
    except Exception as error:  # A damaged workbook raises whatever zipfile, zlib or the XML parser does.
        raise InputError(f"{path}: cannot be read as an xlsx workbook ({error}); save it as xlsx or CSV") from None


def _mentions(archive: zipfile.ZipFile, part: str, pattern: re.Pattern[bytes]) -> bool:
    return any(pattern.search(archive.read(name)) for name in archive.namelist() if part in name)


def _unsaved(page: Any, formulas: Any, uncomputed: bool) -> dict[tuple[int, int], str]:
    """The address of each formula without a saved value, by its row and column from 0."""
    page.reset_dimensions()
    formulas.reset_dimensions()
    saved = [
        (written, cell)
        for written_row, row in zip(formulas.iter_rows(), page.iter_rows(), strict=True)
        for written, cell in zip(written_row, row, strict=True)
        if written.data_type == "f"
    ]
    # XlsxWriter, which pandas uses, saves 0 for every formula, and asks for them to be computed on opening.
    placeholders = uncomputed and all(cell.value == 0 for _, cell in saved)
    return {
        (written.row - 1, written.column - 1): written.coordinate
        for written, cell in saved
        # A formula that gave the empty text has the type of a text.
        if placeholders or (cell.value is None and cell.data_type != "str")
    }


def _sheet(path: Path, page: Any, unsaved: dict[tuple[int, int], str]) -> Sheet:
    sheet = Sheet(f"{path}, sheet {page.title}", page.title, [], tuple(unsaved.values()))
    page.reset_dimensions()  # Some programs state too few rows.
    for index, row in enumerate(page.iter_rows(values_only=True)):
        cells = list(map(_cell_text, row))
        for place in range(len(cells) if unsaved else 0):
            if address := unsaved.get((index, place)):
                cells[place] = f"<formula in {address}>"
        sheet.lines.append("\t".join(cells))
        _check_size(sheet.source, len(sheet.lines), len(sheet.lines[-1]))
    return sheet


def _cell_text(value: object) -> str:
    text = "" if value is None else str(value)
    if isinstance(value, float):  # A stored number has one reading only.
        return f"{text}e0" if TWO_READINGS.fullmatch(text) else text
    text = " ".join(text.split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
