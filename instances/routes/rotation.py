"""The order of the calls: a closing row, sequence numbers, a repeated loop, and tables with rows for the legs."""

import re
from collections.abc import Mapping, Sequence

from ...common.tables import plain_title
from .amounts import HOURS, NUMBERS
from .columns import RouteColumn
from .dialogue import Dialogue
from .ports import plain_name
from .rows import RouteRow
from .titles import FROM_PREVIOUS, TO_NEXT

# A ship that moves no farther than this between two calls at one port shifts between its terminals.
_LONGEST_SHIFT_NM = 30
_SEA_PASSAGE = re.compile("at sea|(?:sea )?(?:passage|transit)|sea leg|steaming|sailing")
_SERVICE = re.compile("(?:service|loop|string|route)(?:name|code|id)?")
# The two directions of one service often have their own names, as "AE7 WB" and "AE7E" do.
_DIRECTION = re.compile("(?:(?:north|south|east|west)(?:bound)?|[nsew]b?)$")


def name_ports_of_legs(rows: Sequence[RouteRow], fields: Mapping[str, RouteColumn], talk: Dialogue) -> None:
    """In a table of legs, "From" and "To", give each row the port that it starts from."""
    if {"port", "unlocode"} & fields.keys():
        return
    if (fields.keys() & NUMBERS) - {"distance_nm"}:
        titles = [fields[end].title for end in ("from_port", "to_port")]
        answers = {f"if they are those of {title!r}": ["--column", f"port={title}"] for title in titles}
        talk.ask(talk.header, "each row has two ports, and its hours may belong to either", answers)
    for row in rows:
        if "from_port" in row.cells:
            row.cells["port"] = row.cells.pop("from_port")


def fold_sea_passages(rows: list[RouteRow], talk: Dialogue) -> bool:
    """Give the distance of a row such as "At sea" to the call before it. Returns whether any such row had one."""
    kept: list[RouteRow] = []
    has_distances = False
    for row in rows:
        if not (kept and _SEA_PASSAGE.fullmatch(plain_name(row.name))):
            kept.append(row)
            continue
        talk.note(row.line, f"is the leg from {kept[-1].name!r}, and not a call")
        if distance := row.cells.get("distance_nm"):
            if re.search("[1-9]", kept[-1].cells.get("distance_nm", "")):
                talk.refuse(row.line, f"distance_nm: line {kept[-1].line} has one too; give each leg one distance")
            kept[-1].cells["distance_nm"] = distance
            kept[-1].cells["speed_knots"] = row.cells.get("speed_knots", "")
            has_distances = True
    rows[:] = kept
    return has_distances


def direction_of_legs(rows: Sequence[RouteRow], fields: Mapping[str, RouteColumn], talk: Dialogue) -> str | None:
    """Check a column of next or previous ports against the rows. Returns the direction that it implies, if any."""
    directions = []
    ports = {plain_name(row.cells.get(name, "")) for row in rows for name in ("port", "unlocode")} - {""}
    for name, step, direction in (("to_port", 1, TO_NEXT), ("from_port", -1, FROM_PREVIOUS)):
        # "From" and "To" may as well hold the hours of a berth window.
        if not any(plain_name(row.cells.get(name, "")) in ports for row in rows):
            continue
        directions.append(direction)
        is_closed = rows[-1].is_at(rows[0])
        for index, row in enumerate(rows):
            neighbour = rows[(index + step) % len(rows)]
            stated = row.cells.get(name)
            wraps = not 0 <= index + step < len(rows)
            spellings = {plain_name(neighbour.cells.get(key, "")) for key in ("port", "unlocode")}
            if stated and plain_name(stated) not in spellings and not (wraps and is_closed):
                leg = f"the leg is {'to' if step > 0 else 'from'} {stated!r}"
                cause = f"{leg}, but line {neighbour.line} is at {neighbour.name!r}; each call needs a row, in order"
                talk.ask(row.line, cause, {"if the rows are right": ["--ignore-column", fields[name].title]})
    return directions[0] if len(directions) == 1 else None


def check_one_loop(rows: Sequence[RouteRow], fields: Mapping[str, RouteColumn], talk: Dialogue) -> None:
    """Ask about rows that are out of their sequence or belong to two services, and warn of a loop that is repeated."""
    cells = [row.cells.get("sequence", "") for row in rows]
    if all(cell.isdecimal() and len(cell) < 9 for cell in cells) and len(set(cells)) == len(cells):
        falls = [row for index, row in enumerate(rows) if int(cells[index]) < int(cells[index - 1])]
        if len(falls) > 1:  # A loop may start at any call, so the numbers fall once on the way round.
            cause = "the rows are not in the order of their sequence numbers; sort them by it"
            talk.ask(falls[1].line, cause, {"if the rows are right": ["--ignore-column", fields["sequence"].title]})
    for title in {title: None for row in rows for title in row.others if _SERVICE.fullmatch(plain_title(title))}:
        starts: dict[str, RouteRow] = {}
        for row in rows:
            if any(map(str.isalpha, cell := row.others.get(title, ""))):
                starts.setdefault(_DIRECTION.sub("", plain_title(cell)), row)
        # A service has two calls or more, so a name for every row is something else, such as the leg's.
        if 1 < len(starts) <= len(rows) / 2:
            first, second, *_ = starts.values()
            cause = f"{title!r} changes from {first.others[title]!r} to {second.others[title]!r}"
            answers = {"if they are one loop": ["--ignore-column", title]}
            talk.ask(second.line, f"{cause}; each service needs its own table", answers)
    # A loop may call at its first port twice, so the first two calls at least must repeat.
    for length in range(2, len(rows) - 1):
        if all(later.is_at(earlier) for earlier, later in zip(rows, rows[length:], strict=False)):
            doubt = f"from here on the calls repeat the first ones, and all {len(rows)} are taken as one voyage"
            talk.warn(rows[length].line, f"{doubt}; if these are later voyages, remove them")
            return


def take_closing_row(rows: list[RouteRow], talk: Dialogue) -> RouteRow | None:
    """Remove and return a last row that only brings the ship back to the first call."""
    first, last = rows[0], rows[-1]
    if len(rows) < 3 or not last.is_at(first) or last.line in talk.answers.kept_lines:
        return None
    start, end = first.values.get("distance_nm"), last.values.get("distance_nm")
    is_a_shift = start and end and end != start and end <= _LONGEST_SHIFT_NM
    if is_a_shift or (start and end and last.is_at(rows[-2])):
        return None
    talk.note(last.line, "is the return to the first call, and not a call")
    # A table that starts with the departure from the first port has that port's stay in its last row.
    for name, value in last.values.items():
        if name == "distance_nm" or not value:
            continue
        if not first.values.get(name):
            first.values[name] = value
        elif name in HOURS and value != first.values[name]:
            talk.warn(last.line, f"its {name} of {value:g} is not used; the first call has {first.values[name]:g}")
    return rows.pop()
