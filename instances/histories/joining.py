"""Giving each call of a route the history of its port."""

import statistics
from collections import Counter
from dataclasses import replace

from ...common import InputError, counted
from ..routes import Route, find_port, plain_name
from .reading import History

# A port with fewer past calls gets no history, as they say nothing of its spread.
_FEWEST_CALLS = 5
# A port with fewer gets a warning, as they may well miss the longest 5% of its stays.
_ENOUGH_CALLS = 30
# A median stay that is off the planned one by this factor may be that of other ships.
_FAR_FACTOR = 1.5


def with_history(route: Route, history: History) -> Route:
    """Fill the calls' histories. Where the route's table gave no stay or wait, the median stay and mean wait stand in.

    A port with too few past calls gets a warning. It is an `InputError` if no port has enough.
    """
    counts = Counter(name for name, *_ in history.calls)
    listed = {name: _listed_port(name) if any(route.ports) else "" for name in counts}
    calls, sources = list(route.calls), [dict(source) for source in route.sources]
    notes, warnings, unused = list(history.notes), list(history.warnings), Counter(counts)
    for index, (call, port) in enumerate(zip(route.calls, route.ports, strict=True)):
        names = {name for name in counts if _is_same(name, listed[name], call.port, port)}
        unused = Counter({name: count for name, count in unused.items() if name not in names})
        past = [hours for name, *hours in history.calls if name in names]
        found = f"{history.source}: has {counted(len(past), 'call') if past else 'no calls'} at {call.port!r}"
        if len(past) < _FEWEST_CALLS:
            too_few = f", too few to draw from (at least {_FEWEST_CALLS} are needed)" if past else ""
            warnings.append(f"{found}{too_few}, so that port gets no history")
            continue
        stays, waits = zip(*past, strict=True)
        usual = {"handling_hours": round(statistics.median(stays), 2), "queue_hours": round(statistics.mean(waits), 2)}
        filled = {name: hours for name, hours in usual.items() if sources[index].get(name) == "default"}
        sources[index] |= dict.fromkeys(filled, "history")
        calls[index] = call.model_copy(update={"stay_history_hours": stays, "queue_history_hours": waits, **filled})
        stay, planned = usual["handling_hours"], calls[index].handling_hours
        notes.append(f"{found}, with a median stay of {stay:g} h and a mean wait of {usual['queue_hours']:g} h")
        if len(past) < _ENOUGH_CALLS:
            warnings.append(f"{found}, which may be too few to show a long stay or wait; {_ENOUGH_CALLS} are better")
        if not planned / _FAR_FACTOR <= stay <= planned * _FAR_FACTOR:
            warnings.append(f"{found}, whose median stay of {stay:g} h is far from the planned {planned:g} h")
    others = ", ".join(f"{name!r} ({count:,})" for name, count in unused.most_common(10))
    if calls == list(route.calls):
        ports = ", ".join(dict.fromkeys(call.port for call in calls))
        problem = f"has too few calls at the route's ports, {ports}: at least {_FEWEST_CALLS} are needed at one of them"
        raise InputError(f"{history.source}: {problem}; its other ports are {others or 'none'}")
    if unused:
        notes.append(f"{history.source}: {counted(unused.total(), 'call')} at other ports are not used: {others}")
    # The route's notes on its defaults no longer hold for every call. The summary shows where they do.
    replaced = tuple(f"{name} is " for source in sources for name, origin in source.items() if origin == "history")
    notes = [*(note for note in route.notes if not note.startswith(replaced)), *dict.fromkeys(notes)]
    warnings = [*route.warnings, *dict.fromkeys(warnings)]
    return replace(route, calls=tuple(calls), sources=tuple(sources), notes=tuple(notes), warnings=tuple(warnings))


def _listed_port(name: str) -> str:
    """The port of searoute's list that a name stands for, or an empty text."""
    try:
        return str(find_port(name))
    except InputError:
        return ""


def _is_same(name: str, listed: str, other_name: str, other_listed: str) -> bool:
    """Whether two names are one port. searoute decides where it knows both, as two ports may share a name."""
    return listed == other_listed if listed and other_listed else plain_name(name) == plain_name(other_name)
