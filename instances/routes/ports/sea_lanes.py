"""Distances by sea, on the graph of sea lanes of the optional `searoute`."""

import functools
import warnings
from typing import Any

from ....common import InputError
from .gazetteer import Port, load_searoute

CANALS = ("suez", "panama")
# The ends of the Corinth Canal in searoute's graph, as longitude and latitude. No liner fits through it, and
# searoute has no name by which to close it.
_CORINTH_CANAL = frozenset({(23.020113, 37.909026), (22.947178, 37.960508)})


@functools.lru_cache(maxsize=4096)
def sea_route(
    origin: Port, destination: Port, avoid: tuple[str, ...] = (), corinth_canal: bool = False
) -> tuple[float, list[str]]:
    """Return the nautical miles of the shortest way between two ports, and the `CANALS` on it.

    The distance is an estimate, and a rough one for short legs. The way never takes the Northwest Passage or a canal
    in `avoid`. `corinth_canal` allows that canal, as searoute itself does.
    """
    ends = [origin.longitude, origin.latitude], [destination.longitude, destination.latitude]
    lanes = None if corinth_canal else _liner_graph()
    with warnings.catch_warnings(action="ignore"):
        closed = ["northwest", *avoid]
        route = load_searoute().searoute(*ends, units="naut", M=lanes, restrictions=closed, return_passages=True)
    if not route.geometry.coordinates:
        raise InputError(f"searoute finds no way from {origin} to {destination}: give the distance")
    # Neighbours can share their nearest node of the graph, and no way is shorter than the straight one.
    length = max(route.properties["length"], origin.great_circle_nm(destination))
    return length, [canal for canal in CANALS if canal in route.properties["traversed_passages"]]


@functools.cache
def _liner_graph() -> Any:
    """A copy of searoute's graph without the Corinth Canal. Its own is left whole for others who use it."""
    searoute = load_searoute()
    whole = searoute.setup_M()
    lanes = {
        node: {other: lane for other, lane in neighbours.items() if {node, other} != _CORINTH_CANAL}
        for node, neighbours in whole.adjacency()
    }
    return searoute.from_nodes_edges_set(searoute.Marnet(), dict(whole.nodes(data=True)), lanes)
