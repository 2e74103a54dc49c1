"""The order of the calls: a closing row, a column of sequence numbers, and tables with a row for each leg."""

import itertools
from collections.abc import Collection, Sequence

from .amounts import HOURS, NUMBERS
from .entries import Entry, Remarks
from .ports import plain_name
from .titles import FROM_PREVIOUS, TO_NEXT

# A ship that moves no farther than this between two calls at one port shifts between its terminals.
_LONGEST_SHIFT_NM = 30


def name_ports_of_legs(entries: Sequence[Entry], names: Collection[str], line: int, remarks: Remarks) -> None:
    """In a table of legs, "From" and "To", give each row the port that it starts from.

    Raises:
        InputError: The table has times in port, which may belong to either end.
    """
    if {"port", "unlocode"} & set(names):
        return
    if set(names) & set(NUMBERS) - {"distance_nm"}:
        remarks.refuse(
            line, "each row has two ports, and its hours may belong to either; call the column of that one 'port'"
        )
    for entry in entries:
        if "from_port" in entry.cells:
            entry.cells["port"] = entry.cells.pop("from_port")


def direction_of_legs(entries: Sequence[Entry], remarks: Remarks) -> str | None:
    """Check a column of next or previous ports against the order of the rows.

    Returns:
        The leg that the column makes each row stand for, if the table has one such column.

    Raises:
        InputError: The legs do not join up to a loop.
    """
    directions = []
    ports = {plain_name(entry.cells.get(name, "")) for entry in entries for name in ("port", "unlocode")} - {""}
    for name, step, direction in (("to_port", 1, TO_NEXT), ("from_port", -1, FROM_PREVIOUS)):
        # "From" and "To" may as well hold the hours of a berth window.
        if not any(plain_name(entry.cells.get(name, "")) in ports for entry in entries):
            continue
        directions.append(direction)
        is_closed = entries[-1].is_at(entries[0])
        for index, entry in enumerate(entries):
            neighbour = entries[(index + step) % len(entries)]
            stated = entry.cells.get(name)
            wraps = not 0 <= index + step < len(entries)
            spellings = {plain_name(neighbour.cells.get(key, "")) for key in ("port", "unlocode")}
            if stated and plain_name(stated) not in spellings and not (wraps and is_closed):
                remarks.refuse(
                    entry.line,
                    f"the leg is {'to' if step > 0 else 'from'} {stated!r}, but line {neighbour.line} is at "
                    f"{neighbour.name!r}; give each call a row, in the order of the loop",
                )
    return directions[0] if len(directions) == 1 else None


def check_sequence(entries: Sequence[Entry], remarks: Remarks) -> None:
    """Refuse a table that numbers its calls, and has been sorted by something else."""
    cells = [entry.cells.get("sequence", "") for entry in entries]
    if all(cell.isdecimal() and len(cell) < 9 for cell in cells) and len(set(cells)) == len(cells):
        # A loop may start at any call, so the numbers may fall once on the way round.
        falls = [
            later
            for earlier, later in itertools.pairwise([*entries, entries[0]])
            if int(later.cells["sequence"]) < int(earlier.cells["sequence"])
        ]
        if len(falls) > 1:
            remarks.refuse(falls[0].line, "the rows are not in the order of their sequence numbers; sort them by it")


def take_closing_row(entries: list[Entry], remarks: Remarks) -> Entry | None:
    """Remove and return a last row that only brings the ship back to the first call."""
    first, last = entries[0], entries[-1]
    if len(entries) < 3 or not last.is_at(first):
        return None
    start, end = first.values.get("distance_nm"), last.values.get("distance_nm")
    is_a_shift = start and end and end != start and end <= _LONGEST_SHIFT_NM
    if is_a_shift or (start and end and last.is_at(entries[-2])):
        return None
    remarks.note(last.line, "is the return to the first call, and not a call")
    # A voyage that starts with the departure has the first port's stay at its end.
    for name, value in last.values.items():
        if name == "distance_nm" or not value:
            continue
        if not first.values.get(name):
            first.values[name] = value
        elif name in HOURS and value != first.values[name]:
            remarks.warn(last.line, f"its {name} of {value:g} is not used; the first call has {first.values[name]:g}")
    return entries.pop()
