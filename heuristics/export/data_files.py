"""An instance and its front as plain numbers, for the ports. docs/other-languages.md gives the layout."""

from collections.abc import Iterable

import numpy as np

from ...common import InputError
from ...formulation import Front, Scope
from ...formulation.simulation import Accounts
from ...instances import AnyInstance, Instance, Network

# A layout that changes needs a new number, here and in each port.
LOOP_FORMAT = 1
NETWORK_FORMAT = 2
# CO2 is linear in the sea fuel. A slope taken over this many tonnes loses no digits to the constant term.
_MANY_TONNES = 2.0**60


def instance_text(instance: AnyInstance, scope: Scope) -> str:
    """The content of `NAME.txt`: all that a port needs to decode and evaluate variables.

    It raises an `InputError` for an extended instance.
    """
    if instance.extensions:
        raise InputError(
            f"{instance.name}: is an extended instance, and the ports to C, Java and MATLAB know only the plain model. "
            "A program in any language can search it through shipfront: compare --algorithm 'exec:COMMAND'"
        )
    if isinstance(instance, Network):
        scope.fleet_sizes(instance)  # It refuses a fixed fleet size, which each service alone would take.
        loops = "".join(_loop_text(service, scope) for service in instance.services)
        return _lines([[NETWORK_FORMAT, len(instance.services)]]) + loops
    return _loop_text(instance, scope)


def _loop_text(instance: Instance, scope: Scope) -> str:
    ship = instance.ship
    accounts = Accounts(instance)
    sizes = scope.fleet_sizes(instance)
    slowest_knots = [scope.speed_range_knots(instance, vessels)[0] for vessels in sizes]
    fastest_knots = scope.planned_range_knots(instance)[1]
    limit_hours = instance.max_final_delay_hours
    switches = [min(slowest_knots) < fastest_knots, instance.transit_floor == "planned_speed", limit_hours is not None]
    fixed_co2 = accounts.co2_tonnes(0.0)
    co2_per_tonne = (accounts.co2_tonnes(_MANY_TONNES) - fixed_co2) / _MANY_TONNES
    return _lines(
        [
            [LOOP_FORMAT, len(instance.calls), instance.voyages, len(sizes)],
            [*map(int, switches), limit_hours or 0],
            [*ship.speed_knots, fastest_knots, *ship.fuel_tonnes_per_nm],
            [accounts.usd_per_sea_tonne, co2_per_tonne, fixed_co2],
            *([size, knots, accounts.cost_usd(0.0, size)] for size, knots in zip(sizes, slowest_knots, strict=True)),
            *([call.distance_nm, call.handling_hours, call.window_hours] for call in instance.calls),
            *np.column_stack([instance.queue_hours.ravel(), instance.port_hours.ravel()]).tolist(),
            [LOOP_FORMAT],
        ]
    )


def front_text(front: Front) -> str:
    """Return the content of `NAME.pf`: a line for each point of `front`, with its cost, CO2 and unreliability."""
    return _lines(front.objectives.tolist())


def _lines(rows: Iterable[Iterable[float]]) -> str:
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)
