"""Timetables as data for `timetable.js`, which does no sailing of its own."""

import shlex
from collections.abc import Iterable, Sequence

from ..formulation import Schedule, Visit
from ..instances import Instance


def evaluate_options(schedule: Schedule) -> str:
    """The options that give this schedule to `shipfront evaluate`."""
    transit = ",".join(map(repr, schedule.transit_hours))
    choices = "".join(f" {choice_option(name)}{value!r}" for name, value in schedule.choices.items())
    return f"--vessels {schedule.vessels} --speed {schedule.speed_knots!r} --transit {transit}{choices}"


def choice_option(name: str) -> str:
    """The option for a choice, up to its value. A shell would read the brackets of an index as a pattern."""
    return f"--choice {shlex.quote(name)}="


def port_times(instance: Instance) -> dict[str, str]:
    """The hours in the queue and in port at each visit, which all schedules share."""
    return {
        "queue_hours": _packed(instance.queue_hours.ravel().tolist()),
        "port_hours": _packed(instance.port_hours.ravel().tolist()),
    }


def as_sailed(visits: Sequence[Visit]) -> dict[str, str]:
    """At each visit: the arrival minus its plan, negative for an early ship; the next leg's speed; and the state."""
    return {
        "offsets": _packed(visit.arrival_hours - visit.planned_arrival_hours for visit in visits),
        "knots": _packed(visit.speed_knots for visit in visits),
        "states": "".join("L" if visit.late else "B" if visit.behind else "-" for visit in visits),
    }


def _packed(values: Iterable[float]) -> str:
    """Five decimals of an hour are enough for sums of them to round to the right minute."""
    return " ".join(f"{round(value, 5):.12g}" for value in values)
