"""Checking the place of a page before the proof or the search that it is to show."""

import os
from pathlib import Path

from ...common import InputError, refuse_existing
from ..output_files import check_can_write


def check_can_write_page(path: Path, out: Path | None = None, stem: str = "front") -> None:
    """Raise an `InputError` if a page exists, cannot be written, or is in the way of the files `out/STEM.*`."""
    refuse_existing(path)
    if out is not None:
        page, folder = Path(os.path.realpath(path)), Path(os.path.realpath(out))
        is_a_result_file = page.with_suffix("") == folder / stem and page.suffix not in (".html", ".htm")
        if folder.is_relative_to(page) or is_a_result_file:
            raise InputError(f"{path}: is needed for --out; give the page another name, such as {folder.name}.html")
    check_can_write(path)
