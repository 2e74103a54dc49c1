"""The order of the calls: a closing row, sequence numbers, a repeated loop, and tables with rows for the legs."""

import itertools
import re
from collections.abc import Collection, Sequence

from .amounts import HOURS, NUMBERS
from .entries import Entry, Remarks
from .ports import plain_name
from .titles import FROM_PREVIOUS, TO_NEXT

# A ship that moves no farther than this between two calls at one port shifts between its terminals.
_LONGEST_SHIFT_NM = 30
_SEA_PASSAGE = re.compile("at sea|(?:sea )?(?:passage|transit)|sea leg|steaming|sailing")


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


def fold_sea_passages(entries: list[Entry], remarks: Remarks) -> bool:
    """Remove the rows such as "At sea" between the calls, and give their distances to the calls before them.

    Returns:
        Whether any had a distance, which shows that distances lead to the next call.

    Raises:
        InputError: Such a row has a distance, and so has the row before it.
    """
    kept: list[Entry] = []
    has_distances = False
    for entry in entries:
        if not (kept and _SEA_PASSAGE.fullmatch(plain_name(entry.name))):
            kept.append(entry)
            continue
        remarks.note(entry.line, f"is the leg from {kept[-1].name!r}, and not a call")
        if distance := entry.cells.get("distance_nm"):
            if re.search("[1-9]", kept[-1].cells.get("distance_nm", "")):
                remarks.refuse(entry.line, f"distance_nm: line {kept[-1].line} has one too; give each leg one distance")
            kept[-1].cells["distance_nm"] = distance
            has_distances = True
    entries[:] = kept
    return has_distances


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


def warn_of_repeated_loop(entries: Sequence[Entry], remarks: Remarks) -> None:
    """Warn of a table that goes round its loop more than once, as a schedule of several voyages does."""
    # One call at the first port again shows nothing, so at least two must repeat.
    for length in range(2, len(entries) - 1):
        if all(later.is_at(earlier) for earlier, later in zip(entries, entries[length:], strict=False)):
            remarks.warn(
                entries[length].line,
                f"from here on the calls repeat the first ones, and all {len(entries)} are taken as one voyage; "
                "if these are later voyages, remove them",
            )
            return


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
