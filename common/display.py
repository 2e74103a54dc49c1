"""Short displays for notebooks."""

import html
from collections.abc import Sequence

from .text import visible

# A longer table shows this many rows at each end.
_ROWS_AT_EACH_END = 6


def counted(count: float, noun: str) -> str:
    """Return `count` with a regular `noun`: "1 call", "1,000 calls"."""
    return f"{count:,g} {noun}{'' if count == 1 else 's'}" if count < 1e6 else f"{count:,.0f} {noun}s"


def notebook_table(summary: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """Return the escaped HTML of a `summary` line and a table, for a notebook. A long table loses its middle rows."""

    def line(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(visible(str(cell)))}</{tag}>" for cell in cells) + "</tr>"

    if len(rows) > 2 * _ROWS_AT_EACH_END + 1:
        rows = [*rows[:_ROWS_AT_EACH_END], ["..."] * len(header), *rows[-_ROWS_AT_EACH_END:]]
    body = "".join(line("td", row) for row in rows)
    # These classes tell MathJax not to read a name with dollar signs as a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{html.escape(visible(summary))}</p>'
        f"<table><thead>{line('th', header)}</thead><tbody>{body}</tbody></table></div>"
    )
