"""Rendering a page from its template."""

import functools
from pathlib import Path
from typing import Any

import jinja2

from ..common import visible


def render(template: Path, **values: Any) -> str:
    """Fill in a Jinja template. Every value is escaped unless the template marks it as HTML.

    The template may extend or include its neighbours, and the files of this folder.
    """
    return _environment(template.parent).get_template(template.name).render(values)


@functools.cache
def _environment(folder: Path) -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader([folder, Path(__file__).parent]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: visible(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
