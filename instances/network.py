"""A network: several services of one carrier, which are scheduled together."""

import hashlib
import itertools
import json
from typing import Annotated, Any, Self

from pydantic import Field, StrictStr, model_validator

from ..common import Count, InputError, Record, counted, notebook_table, visible
from .extensions import Choice, Extension
from .schema import FORMAT, Call, Instance, Text

MAX_SERVICES = 64
MAX_NETWORK_CALLS = 1000
# Fronts and runs keep a table with a cell for each total of ships and of late calls.
MAX_CELLS = 2_000_000


class Network(Record):
    """Several services, whose totals of ships, late calls and sea fuel give the objectives as one loop's do.

    It has the attributes of an `Instance` that make sense for a total, under the same names.

    Attributes:
        format: The version of the file format, 1.
        name: What tables and fronts call it.
        description: Free text, which is no part of `content_hash`.
        services: The loops. They share `voyages`, the charter rate, the prices and `co2_per_fuel`.
    """

    format: Annotated[Count, Field(ge=FORMAT, le=FORMAT)]
    name: Text
    description: Annotated[StrictStr, Field(max_length=5000)] = ""
    services: Annotated[tuple[Instance, ...], Field(min_length=1, max_length=MAX_SERVICES)]

    @model_validator(mode="after")
    def _totals_give_the_objectives(self) -> Self:
        for number, service in enumerate(self.services, 1):
            if service.extensions:
                raise ValueError(
                    f"services[{number}]: {service.name} is an extended instance, which a network cannot hold: "
                    "a network's front is added up from its services' sea fuel. Solve it by itself"
                )
        first = self.services[0]
        for number, service in enumerate(self.services[1:], 2):
            for (key, value), wanted in zip(_shared_keys(service).items(), _shared_keys(first).values(), strict=True):
                if value != wanted:
                    raise ValueError(
                        f"services[{number}]: {key} is {value} in {service.name}, but {wanted} in {first.name}; "
                        "the services of a network must agree on it"
                    )
        return self

    @model_validator(mode="after")
    def _is_not_too_large(self) -> Self:
        if len(self.calls) > MAX_NETWORK_CALLS:
            raise ValueError(
                f"services: have {len(self.calls):,} calls in all; at most {MAX_NETWORK_CALLS:,} are allowed"
            )
        fewest, most = self.vessel_range
        if (most - fewest + 1) * self.arrivals > MAX_CELLS:
            raise ValueError(
                f"services: have {most - fewest + 1:,} totals of ships and {self.arrivals:,} arrivals, whose product "
                f"may be at most {MAX_CELLS:,}; narrow fleet.vessels, or follow fewer voyages"
            )
        return self

    @property
    def voyages(self) -> int:
        """The round trips over which one ship of each service is followed."""
        return self.services[0].voyages

    @property
    def calls(self) -> tuple[Call, ...]:
        """The calls of each service in turn."""
        return tuple(call for service in self.services for call in service.calls)

    @property
    def extensions(self) -> tuple[Extension, ...]:
        """None, since a network holds no extended service."""
        return ()

    @property
    def choices(self) -> tuple[Choice, ...]:
        """None, likewise."""
        return ()

    @property
    def changes_objectives(self) -> bool:
        """False, likewise."""
        return False

    @property
    def has_constraints(self) -> bool:
        """Whether a schedule that keeps Eqs. 23 to 25 can be infeasible, which takes a limit on a final delay."""
        return self.limits_final_delay

    @property
    def call_slices(self) -> tuple[slice, ...]:
        """Where each service lies in `calls`, and so in a row of transit times."""
        ends = itertools.accumulate((len(service.calls) for service in self.services), initial=0)
        return tuple(itertools.starmap(slice, itertools.pairwise(ends)))

    @property
    def arrivals(self) -> int:
        """The number of arrivals that can count as late, over all services."""
        return sum(service.arrivals for service in self.services)

    @property
    def vessel_range(self) -> tuple[int, int]:
        """The least and the greatest total of ships."""
        fewest, most = zip(*(service.vessel_range for service in self.services), strict=True)
        return sum(fewest), sum(most)

    @property
    def limits_final_delay(self) -> bool:
        """Whether any service has a `max_final_delay_hours`."""
        return any(service.limits_final_delay for service in self.services)

    @property
    def steady(self) -> bool:
        """Whether the queues and overruns of every service are the same on every voyage."""
        return all(service.steady for service in self.services)

    @property
    def content_hash(self) -> str:
        """SHA-256 of the name and the services' own hashes, in order. Where their files lie does not matter."""
        hashes = [service.content_hash for service in self.services]
        content = {"format": self.format, "name": self.name, "services": hashes}
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()

    def to_dict(self) -> dict[str, Any]:
        """Return the content of a network's file, with each service written out, so that it needs no other file."""
        return self.model_dump(mode="json", exclude_defaults=True)

    def __repr__(self) -> str:
        return f"<Network {visible(self._summary())}>"

    __str__ = __repr__

    def _repr_html_(self) -> str:
        rows = [
            [number, service.name, len(service.calls), *service.vessel_range]
            for number, service in enumerate(self.services, 1)
        ]
        return notebook_table(f"Network {self._summary()}", ["service", "name", "calls", "ships from", "to"], rows)

    def _summary(self) -> str:
        fewest, most = self.vessel_range
        facts = [
            counted(len(self.services), "service"),
            counted(len(self.calls), "call"),
            counted(self.voyages, "voyage"),
            (f"{fewest} to " if fewest < most else "") + counted(most, "ship"),
        ]
        return f"{self.name}: {', '.join(facts)}"


AnyInstance = Instance | Network


def single_service(instance: AnyInstance, purpose: str) -> Instance:
    """Refuse a network where only one loop makes sense.

    Args:
        instance: An instance or a network.
        purpose: What the error says cannot take a network, such as "`plan`".

    Returns:
        The instance.

    Raises:
        InputError: If it is a network.
    """
    if isinstance(instance, Network):
        raise InputError(
            f"{instance.name}: is a network, but {purpose} takes a single service; "
            f"give it one of the network's services, such as {instance.services[0].name}"
        )
    return instance


def _shared_keys(service: Instance) -> dict[str, Any]:
    """If these differed, the cost would depend on which service has a ship or burns a tonne."""
    return {
        "voyages": service.voyages,
        "fleet.charter_usd_per_day": service.fleet.charter_usd_per_day,
        "fleet.billed_vessels": "not given" if service.fleet.billed_vessels is None else "given",
        "prices.heavy_usd_per_tonne": service.prices.heavy_usd_per_tonne,
        "prices.diesel_usd_per_tonne": service.prices.diesel_usd_per_tonne,
        "co2_per_fuel": service.co2_per_fuel,
    }
