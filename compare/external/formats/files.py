"""Opening a result file. Its content decides the format, and nothing in it is ever unpickled or run."""

import contextlib
import dataclasses
import io
import json
import re
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np

from ....common import MAX_TABLE_BYTES, InputError, read_unpacked
from ....common.tables import Layout, Sheet, TableOptions, find_layout, is_comment, sheets_of
from .grid import Grid
from .matlab import read_mat
from .octave import is_octave_text, read_octave
from .text import TextGrid
from .variables import Variables, check_size, grouped

# What a program leaves for a run that found nothing. pandas writes two quotation marks for an empty table.
_NOTHING = re.compile(rb'(\xef\xbb\xbf|\xff\xfe)?[\s",]*+')
_JSON_START = re.compile(rb"(?:\xef\xbb\xbf|\xff\xfe)?[\s\0]*+[\[{]")
_BRACKETS = str.maketrans("", "", "[]()")
_LIST_CELL = re.compile(r'"[\[(]([-+\d.eE, ]+)[\])]"')
_NAMED_VALUE = re.compile(r"(?:^|[,;]? +|[,;\t])(\w+)=(?=\S)")


def open_file(
    path: Path, names: Mapping[str, str], options: TableOptions, titles: Sequence[str] = ()
) -> list[Grid] | Variables:
    """Return the table of a text file or of each sheet, found by the known titles in `names`, or else the variables.

    A file that is empty, or has only comments, gives one empty array. One in an unknown format is an `InputError`.
    Each of `titles` is one cell of a header, even if it has a separator and no quotation marks, as `x[1,2]` may.
    """
    content = read_unpacked(path, MAX_TABLE_BYTES)
    nothing = Variables(str(path), [{options.sheet or "": np.empty(0)}])
    if _NOTHING.fullmatch(content):
        return nothing
    if content.startswith(b"\x93NUMPY") or (content.startswith(b"PK\x03\x04") and _is_npz(content)):
        return _read_numpy(content, path)
    # Version 4 has no signature, but starts with a small binary number.
    is_version_4 = path.suffix.lower() == ".mat" and content[2:4] == b"\0\0"
    if (content.startswith(b"MATLAB ") and b"MAT-file" in content[:128]) or is_version_4:
        return read_mat(content, path)
    if is_octave_text(content) and not _is_one_matrix(content):
        return read_octave(content.decode(errors="replace").replace("\r\n", "\n"), path)
    if _JSON_START.match(content) and (variables := _read_json(content, path)):
        return variables
    sheets = sheets_of(content, path, options.sheet)
    del content
    located = [_located(_with_quotes(_without_brackets(sheet), titles), names) for sheet in sheets]
    grids: list[Grid] = [TextGrid(sheet, layout, names, options.decimal) for sheet, layout in located if layout]
    return nothing if not grids and all(map(is_comment, filter(str.strip, sheets[0].lines))) else grids


def _is_one_matrix(content: bytes) -> bool:
    """Whether a file of Octave's is one whole table under some comments, which is faster to read as text."""
    rows = re.search(rb"matrix\r?\n# rows: (\d{1,9})", content[:1000])
    return content.count(b"# name: ") == 1 and rows is not None and 0 < int(rows[1]) == content.count(b"\n ")


def _without_brackets(sheet: Sheet) -> Sheet:
    """Python prints a point as `[1.0, 2.0, 0.5]` or as a tuple."""
    if re.match(r"\s*[\[(]+ *[-\d.]", next(filter(str.strip, sheet.lines), "")):
        return dataclasses.replace(sheet, lines=[line.translate(_BRACKETS) for line in sheet.lines])
    return sheet


def _with_quotes(sheet: Sheet, titles: Sequence[str]) -> Sheet:
    """Put quotation marks around those `titles` that a separator would split."""
    fragile = [re.escape(title) for title in titles if re.search("[,;| ]", title) and '"' not in title]
    if sheet.name or not fragile:
        return sheet
    bare = re.compile(rf"(?<![^\s,;|])(?:{'|'.join(fragile)})(?![^\s,;|])")
    lines = [bare.sub(r'"\g<0>"', line) if "[" in line else line for line in sheet.lines]
    return dataclasses.replace(sheet, lines=lines)


def _located(sheet: Sheet, names: Mapping[str, str]) -> tuple[Sheet, Layout | None]:
    """A sheet with its table. If it shows none, the numbers may stand in lists within cells, or as `name=value`."""
    layout = find_layout(sheet, names, repeats=True)
    if layout and layout.width > 2:
        return sheet, layout
    lines = [_NAMED_VALUE.sub(r" \1= ", _LIST_CELL.sub(r"\1", line)) for line in sheet.lines]
    opened = dataclasses.replace(sheet, lines=lines)
    found = find_layout(opened, names, repeats=True) if lines != sheet.lines else None
    return (opened, found) if found else (sheet, layout)


def _is_npz(content: bytes) -> bool:
    try:
        return any(name.endswith(".npy") for name in zipfile.ZipFile(io.BytesIO(content)).namelist())
    except Exception:  # The reader of workbooks reports a damaged archive.
        return False


def _read_numpy(content: bytes, path: Path) -> Variables:
    try:
        if content.startswith(b"PK"):
            archive = zipfile.ZipFile(io.BytesIO(content))
            if sum(part.file_size for part in archive.infolist()) > MAX_TABLE_BYTES:
                raise InputError(f"{path}: unpacks to more than the limit of {MAX_TABLE_BYTES // 2**20} MiB")
            tree = {name[:-4]: _array(archive.open(name), path) for name in archive.namelist() if name.endswith(".npy")}
        else:
            tree = {"": _array(io.BytesIO(content), path)}
    except InputError:
        raise
    except Exception as error:  # A damaged file raises whatever zipfile, zlib or the header's parser does.
        raise InputError(f"{path}: cannot be read as a NumPy file ({error}); save it again") from None
    variables = Variables(str(path), list(grouped(tree)))
    if pickled := ", ".join(name or "its array" for name, array in tree.items() if array is None):
        variables.notes.append(
            f"{path}: {pickled} holds pickled Python objects, which are never loaded, as they can run code; "
            "save arrays of numbers, one for each run: numpy.savez(file, *runs)"
        )
    return variables


def _array(stream: IO[bytes], path: Path) -> Any:
    """The array of a `.npy` file, or `None` if it is pickled. Its size is checked before it is unpacked."""
    npy = np.lib.format
    read_header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    check_size(str(path), shape)
    stream.seek(0)
    return None if dtype.hasobject else _fields(npy.read_array(stream, allow_pickle=False))


def _fields(array: np.ndarray) -> Any:
    if array.dtype.names:
        return {name: _fields(array[name]) for name in array.dtype.names}
    return array.astype(str) if array.dtype.kind == "S" else array if array.dtype.kind in "fiubU" else {}


def _read_json(content: bytes, path: Path) -> Variables | None:
    """A JSON document, or an object on each line. `None` for text that only starts with a bracket, as logs do."""
    try:
        try:
            document = json.loads(content)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data" or not error.doc.lstrip().startswith("{"):
                raise
            document = [json.loads(line) for line in error.doc.split("\n") if line.strip()]
        if isinstance(document, dict) and "instance_hash" in document:
            document.pop("corners", None)  # A front's bounds have the fields of points, but are no results.
        return Variables(str(path), list(grouped(_arrays_of_json(document))))
    except (ValueError, RecursionError, OverflowError) as error:
        if content.count(b"[") + content.count(b"{") > content.count(b"]") + content.count(b"}"):
            raise InputError(f"{path}: is cut short: it starts as JSON does, but a bracket is never closed") from None
        if re.match(rb'[\s\[]*{\s*"', content):
            raise InputError(f"{path}: is not valid JSON: {error}") from None
        return None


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
