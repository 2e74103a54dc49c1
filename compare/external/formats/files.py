"""Opening a result file. Its content decides the format, and nothing in it is ever unpickled or run."""

import contextlib
import dataclasses
import io
import json
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ....common import MAX_TABLE_BYTES, InputError, read_bytes
from ....common.tables import Layout, Sheet, TableOptions, sheets_of
from .grid import Grid
from .headers import result_layout
from .matlab import read_mat
from .octave import is_octave_text, read_octave
from .text import TextGrid
from .variables import Variables, grouped

_BRACKETS = str.maketrans("", "", "[]()")
_LIST_CELL = re.compile(r'"[\[(]([-+\d.eE, ]+)[\])]"')
_NAMED_VALUE = re.compile(r"(?:^|[,;]? +|[,;\t])(\w+)=(?=\S)")


def read_file(path: Path, names: Mapping[str, str], options: TableOptions) -> list[Grid] | Variables:
    """Open a result file.

    Args:
        path: Text, an xlsx workbook, JSON, or a file of NumPy, MATLAB or Octave.
        names: The column's name for each known plain title.
        options: The decimal mark and the sheet, if the user gave them.

    Returns:
        The table of a text file or of each sheet that has one, or else the file's variables.

    Raises:
        InputError: If the file cannot be read, or is in none of these formats.
    """
    content = read_bytes(path, MAX_TABLE_BYTES)
    if not content or content.isspace():
        raise InputError(f"{path}: is empty; for a run that found nothing, save a header alone: cost,co2,unreliability")
    if content.startswith(b"\x93NUMPY") or (content.startswith(b"PK\x03\x04") and _is_npz(content)):
        return _read_numpy(content, path)
    # Version 4 has no signature, but starts with a small binary number.
    is_version_4 = path.suffix.lower() == ".mat" and content[2:4] == b"\0\0"
    if (content.startswith(b"MATLAB ") and b"MAT-file" in content[:128]) or is_version_4:
        return read_mat(content, path)
    if is_octave_text(content) and not _is_one_matrix(content):
        return read_octave(content.decode(errors="replace").replace("\r\n", "\n"), path)
    if re.match(rb"(\xef\xbb\xbf)?\s*[\[{]", content):
        with contextlib.suppress(ValueError, RecursionError, OverflowError):
            return Variables(str(path), list(grouped(_arrays_of_json(_json(content)))))
    sheets = sheets_of(content, path, options.sheet)
    del content
    layouts = [_located(sheet, names) for sheet in map(_without_brackets, sheets)]
    return [TextGrid(sheet, layout, names, options.decimal) for sheet, layout in layouts if layout]


def _is_one_matrix(content: bytes) -> bool:
    """Whether a file of Octave's is a table of text under some comments, which is faster to read as such."""
    return content.count(b"# name: ") == 1 and b"matrix\n# rows: " in content[:1000].replace(b"\r", b"")


def _without_brackets(sheet: Sheet) -> Sheet:
    """Python prints a point as `[1.0, 2.0, 0.5]` or as a tuple."""
    if re.match(r"\s*[\[(]+ *[-\d.]", next(filter(str.strip, sheet.lines), "")):
        return dataclasses.replace(sheet, lines=[line.translate(_BRACKETS) for line in sheet.lines])
    return sheet


def _located(sheet: Sheet, names: Mapping[str, str]) -> tuple[Sheet, Layout | None]:
    """A sheet with its table. If it shows none, the numbers may stand in lists within cells, or as `name=value`."""
    layout = result_layout(sheet, names)
    if layout and layout.width > 2:
        return sheet, layout
    lines = [_NAMED_VALUE.sub(r" \1= ", _LIST_CELL.sub(r"\1", line)) for line in sheet.lines]
    opened = dataclasses.replace(sheet, lines=lines)
    found = result_layout(opened, names) if lines != sheet.lines else None
    return (opened, found) if found else (sheet, layout)


def _is_npz(content: bytes) -> bool:
    try:
        return any(name.endswith(".npy") for name in zipfile.ZipFile(io.BytesIO(content)).namelist())
    except Exception:  # The reader of workbooks reports a damaged archive.
        return False


def _read_numpy(content: bytes, path: Path) -> Variables:
    tree: dict[str, Any] = {}
    pickled = []
    try:
        if content.startswith(b"PK"):
            archive = zipfile.ZipFile(io.BytesIO(content))
            if sum(part.file_size for part in archive.infolist()) > MAX_TABLE_BYTES:
                raise InputError(f"{path}: unpacks to more than the limit of {MAX_TABLE_BYTES // 2**20} MiB")
            parts = {name[:-4]: archive.read(name) for name in archive.namelist() if name.endswith(".npy")}
        else:
            parts = {"": content}
        for name, part in parts.items():
            # The first line of an array's file describes its type.
            if b"'|O'" in part[: part.find(b"}")]:
                pickled.append(name or "its array")
            else:
                tree[name] = _fields(np.load(io.BytesIO(part), allow_pickle=False))
    except InputError:
        raise
    except Exception as error:  # A damaged file raises whatever zipfile, zlib or the header's parser does.
        raise InputError(f"{path}: cannot be read as a NumPy file ({error}); save it again") from None
    note = (
        f"{path}: {', '.join(pickled)} holds pickled Python objects, which are never loaded, as they can run code; "
        "save arrays of numbers, one for each run: numpy.savez(file, *runs)"
    )
    return Variables(str(path), list(grouped(tree)), notes=[note] * bool(pickled))


def _fields(array: np.ndarray) -> Any:
    if array.dtype.names:
        return {name: _fields(array[name]) for name in array.dtype.names}
    return array.astype(str) if array.dtype.kind == "S" else array if array.dtype.kind in "fiubU" else None


def _json(content: bytes) -> Any:
    """A JSON document, or a list of the objects in a file that has one on each line."""
    try:
        return json.loads(content)
    except ValueError:
        if not content.lstrip().startswith(b"{"):
            raise
        return [json.loads(line) for line in content.splitlines() if line.strip()]


def _is_cell_or_row(node: Any) -> bool:
    if isinstance(node, dict):
        return not any(key.isdigit() or isinstance(child, dict | list) for key, child in node.items())
    return not isinstance(node, list)


def _arrays_of_json(node: Any) -> Any:
    # pandas writes a column, or a table by rows, as an object whose keys count the rows.
    if isinstance(node, dict) and node and all(key.isdigit() and _is_cell_or_row(node[key]) for key in node):
        node = list(node.values())
    if isinstance(node, dict):
        return {key: _arrays_of_json(child) for key, child in node.items()}
    if isinstance(node, str) or (isinstance(node, list) and node and all(isinstance(item, str) for item in node)):
        return np.array(node)
    with contextlib.suppress(ValueError, TypeError):
        return np.array(node, dtype=float)
    return [_arrays_of_json(child) for child in node]
