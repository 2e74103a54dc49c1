"""Seasons: draws of all of an instance's voyages, and sailing a schedule through them."""

from collections.abc import Iterator

import numpy as np

from ..common import WEEK_HOURS, Floats, InputError, compiled
from ..formulation.simulation import MARGIN_HOURS, Accounts, legs_and_ship, sail
from ..instances import AnyInstance, Instance, Variation, single_service

# The seasons that figures are reported on. A search takes its own from the later streams.
UNSEEN_STREAM = 0
# A block's running totals stay in the processor's first cache, and its draws take at most 16 MB.
_BLOCK_SEASONS = 1024
_BLOCK_ARRIVALS = 1_000_000


def plain_service(instance: AnyInstance, purpose: str) -> Instance:
    """Return the instance, or raise an `InputError` if it is a network or extended. `purpose` is what needs seasons."""
    instance = single_service(instance, purpose)
    if instance.extensions:
        names = " + ".join(extension.name for extension in instance.extensions)
        raise InputError(
            f"{instance.name}: is extended by {names}, but {purpose} cannot take an extension: its terms and "
            "constraints are stated on the instance's own voyages, and new seasons have others. "
            "Give it the instance as it was before `extend`"
        )
    return instance


class SeasonBlock:
    """Seasons that are sailed at once. Their waits and their hours at berth have the shape (voyages, calls, seasons).

    Attributes:
        accounts: Gives each season's cost and CO2, with the fuel that is burnt in its ports.
    """

    def __init__(self, instance: Instance, queue_hours: Floats, stay_hours: Floats) -> None:
        port_hours = stay_hours + instance.wasted_hours
        self._hours = np.stack([queue_hours, port_hours], axis=2)
        self._first_season = self._hours[..., 0].copy()
        self._legs, self._ship = legs_and_ship(instance)
        self._sail = compiled(sail, nogil=True)
        self.accounts = Accounts(
            instance, queue_hours=queue_hours.sum(axis=(0, 1)), port_hours=port_hours.sum(axis=(0, 1))
        )

    def __len__(self) -> int:
        return self._hours.shape[-1]

    def sail(self, speed_knots: Floats, transit_hours: Floats, late_by_call: Floats | None = None) -> Floats:
        """Sail each of some schedules through every season. They need not be feasible.

        Args:
            speed_knots: The planned top speeds, of shape (schedules,).
            transit_hours: The transit times, of shape (schedules, calls).
            late_by_call: If given, it gets each call's late arrivals in all seasons. Shape (schedules, calls).

        Returns:
            The sea fuel, the late calls and the final delay, of shape (3, schedules, seasons).
        """
        states = np.zeros((len(speed_knots), 4, len(self)))
        speeds = np.repeat(np.asarray(speed_knots, dtype=float)[:, None], len(self), axis=1)
        columns = np.ascontiguousarray(transit_hours, dtype=float)[:, :, None]
        for index, (column, speed, state) in enumerate(zip(columns, speeds, states, strict=True)):
            late = None if late_by_call is None else np.zeros((len(column), len(self)))
            self._sail(column, speed, self._legs, self._first_season, self._ship, state, None, self._hours, late)
            if late is not None and late_by_call is not None:
                state[1], late_by_call[index] = late.sum(axis=0), late.sum(axis=1)
        return states.transpose(1, 0, 2)[:3]


def season_blocks(instance: Instance, seasons: int, seed: int, stream: int) -> Iterator[SeasonBlock]:
    """Draw the first `seasons` seasons of a seed and a stream, a block at a time."""
    variation = Variation(instance)
    size = min(_BLOCK_SEASONS, _BLOCK_ARRIVALS // instance.arrivals)
    for start in range(0, seasons, size):
        yield SeasonBlock(instance, *variation.draw(range(start, min(start + size, seasons)), seed, stream))


def affordable_seasons(instance: Instance, seasons: int, arrivals: int) -> int:
    """Return `seasons`, or fewer where those would hold more than so many `arrivals`. It is at least 32."""
    return max(32, min(seasons, arrivals // instance.arrivals))


def final_delay_limit_hours(instance: Instance) -> float:
    """Return how far behind a season may end: the instance's limit, and never more than a week."""
    limit = instance.max_final_delay_hours
    return WEEK_HOURS if limit is None else min(limit, WEEK_HOURS)


def ends_beyond(final_delay_hours: Floats, limit_hours: float) -> Floats:
    """Return 1 for each final delay that breaks the limit, and 0 for the others."""
    return (final_delay_hours > limit_hours + MARGIN_HOURS).astype(float)
