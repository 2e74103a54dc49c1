"""The lines of a table file: of a text file as they are, and of each sheet of a workbook with tabs between cells."""

import io
import warnings
import zipfile
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from ..files import decode, read_bytes
from ..limits import MAX_LINE_LENGTH, MAX_TABLE_BYTES, MAX_TABLE_ROWS
from .numerals import TWO_READINGS

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as xlsx or CSV",
    b"MATLAB ": "a MAT-file; save the matrix with writematrix",
    b"\x93NUMPY": "a NumPy file; save the array with numpy.savetxt",
    b"\x1f\x8b": "compressed; unpack it first",
}


@dataclass(frozen=True)
class Sheet:
    """The lines of a text file, or of one sheet of a workbook.

    Attributes:
        source: The file, and the sheet, as messages name it.
        name: The sheet's name in its workbook, or `None` for a text file.
        lines: The lines, without their endings.
    """

    source: str
    name: str | None
    lines: list[str]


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
    content = read_bytes(path, MAX_TABLE_BYTES)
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


def _workbook(content: bytes, path: Path, only: str | None) -> list[Sheet]:
    import openpyxl

    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist()) > MAX_TABLE_BYTES:
            raise InputError(f"{path}: unpacks to more than the limit of {MAX_TABLE_BYTES // 2**20} MiB")
        with warnings.catch_warnings(action="ignore"):  # About styles and extensions, which we do not read.
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            if only is not None and only not in book.sheetnames:
                raise InputError(f"{path}: has no sheet {only!r}, but {', '.join(book.sheetnames)}")
            sheets = []
            for page in book.worksheets:
                if page.title == only or (only is None and page.sheet_state == "visible"):
                    sheets.append(sheet := Sheet(f"{path}, sheet {page.title}", page.title, []))
                    page.reset_dimensions()  # type: ignore[attr-defined]  # Some programs state too few rows.
                    for row in page.iter_rows(values_only=True):
                        sheet.lines.append("\t".join(map(_cell_text, row)))
                        _check_size(sheet.source, len(sheet.lines), len(sheet.lines[-1]))
            return sheets
    except InputError:
        raise
    except Exception as error:  # A damaged workbook raises whatever zipfile, zlib or the XML parser does.
        raise InputError(f"{path}: cannot be read as an xlsx workbook ({error}); save it as xlsx or CSV") from None


def _cell_text(value: object) -> str:
    text = "" if value is None else str(value)
    if isinstance(value, float):  # A stored number has one reading only.
        return f"{text}e0" if TWO_READINGS.fullmatch(text) else text
    text = " ".join(text.split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
