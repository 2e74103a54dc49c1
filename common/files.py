"""Reading a user's file, and writing one so that nothing is lost or left half-written."""

import codecs
import importlib
import io
import json
import logging
import os
import re
import secrets
import unicodedata
from pathlib import Path
from typing import Any

from .errors import InputError

_log = logging.getLogger(__name__)
# Matches the temporary file of `write_file`, which a killed process leaves behind.
DRAFT_PATTERN = f".{'[0-9a-f]' * 16}.part"
# The standard library's module for each signature. Python may be built without some, so each is imported at need.
_COMPRESSIONS = {rb"\x1f\x8b": "gzip", rb"BZh\d(1AY&SY|\x17rE8P)": "bz2", rb"\xfd7zXZ\0": "lzma"}


def read_bytes(path: Path, max_bytes: int) -> bytes:
    """Return the content of a file or a pipe. Raises `InputError` if it cannot be read or exceeds `max_bytes`."""
    try:
        with path.open("rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            pieces = []
            # A pipe has no size, and so is read piece by piece.
            while size <= max_bytes and (piece := stream.read(max(size, 2**20))):
                pieces.append(piece)
                size = sum(map(len, pieces))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if size > max_bytes:
        raise InputError(f"{path}: is larger than the limit of {max_bytes // 2**20} MiB")
    return b"".join(pieces)


def read_unpacked(path: Path, max_bytes: int) -> bytes:
    """Like `read_bytes`, but a file in gzip, bzip2 or xz is unpacked. `max_bytes` also limits what it unpacks to."""
    content = read_bytes(path, max_bytes)
    module = next((name for start, name in _COMPRESSIONS.items() if re.match(start, content)), None)
    if module is None:
        return content
    pieces, size = [], 0
    try:
        with importlib.import_module(module).open(io.BytesIO(content)) as stream:
            while size <= max_bytes and (piece := stream.read(2**24)):
                pieces.append(piece)
                size += len(piece)
    except Exception as error:  # Each library has errors of its own.
        raise InputError(f"{path}: is compressed, but damaged or cut short ({error})") from None
    if size > max_bytes:
        raise InputError(f"{path}: unpacks to more than the limit of {max_bytes // 2**20} MiB")
    return b"".join(pieces)


def read_text(path: Path, max_bytes: int) -> str:
    """Return a file's text, as `decode` gives it. Raises `InputError` if it is unreadable, too large or not text."""
    return decode(read_bytes(path, max_bytes), path)


def decode(content: bytes, path: Path) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or Windows-1252 to text with Unix line endings and composed accents."""
    try:
        text = content.decode(_encoding(content))
    except UnicodeDecodeError:
        text = "\0" if _encoding(content) != "utf-8-sig" else _decode_code_page(content, path)
    if "\0" in text:
        raise InputError(f"{path}: is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8")
    if "\r" in text:  # A program on Windows that writes CRLF to a text stream ends its lines with CR CR LF.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Files that were joined have a byte-order mark inside, and macOS may store accents apart from their letters.
    return unicodedata.normalize("NFC", text.replace("\n\ufeff", "\n"))


def _encoding(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    zeros = [byte == 0 for byte in content[:4]]
    if zeros in ([False, True] * 2, [True, False] * 2):
        return "utf-16-be" if zeros[0] else "utf-16-le"
    return "utf-8-sig"


def _decode_code_page(content: bytes, path: Path) -> str:
    """No file says which code page it has. The numbers are the same in all, so only names can come out wrong."""
    text = content.decode("utf-8-sig", "surrogateescape")
    if "\0" not in text:
        _log.warning(
            "note: %r is not UTF-8, and is read as Windows-1252; if names look wrong, save it as UTF-8", str(path)
        )
    return text.translate({0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)})


def read_json(path: Path, max_bytes: int) -> Any:
    """Return a JSON file's value. Raises `InputError` if it is unreadable, too large or invalid, or repeats a key."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        table: dict[str, Any] = {}
        for key, value in pairs:
            if key in table:
                raise ValueError(f"the key {key!r} is given twice")
            table[key] = value
        return table

    text = read_text(path, max_bytes)
    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not valid JSON: {error}") from None


def write_file(path: Path, content: str | bytes, *, replace: bool = False) -> None:
    """Write a file whole or not at all, and make its folder if need be. Text is written as UTF-8.

    Raises `InputError` if the file cannot be written, or exists and `replace` is false.
    """
    draft = path.parent / f".{secrets.token_hex(8)}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as stream:
                stream.write(content.encode() if isinstance(content, str) else content)
                stream.flush()
                os.fsync(stream.fileno())
            if not replace:
                refuse_existing(path)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def refuse_existing(path: Path) -> None:
    """Raise `InputError` if anything exists at `path`, even a broken link."""
    if os.path.lexists(path):
        raise InputError(f"{path}: exists already, and is not overwritten; choose another place or remove it")
