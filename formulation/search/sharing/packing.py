"""A proof's state as bytes, for a checkpoint. It is plain data, and nothing in it is run.

The bytes are numpy's `.npz`, without pickles. Each field of each type of node is one array for all nodes of that type.
The names of the arrays are part of the checkpoint's format, so a field that is renamed must keep its stored name.
"""

import dataclasses
import io
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ....instances import Instance
from ...simulation import Schedule, Simulator, violations
from ..buffer_sums import BufferSumNode
from ..lagrangian import LagrangianNode
from ..outer_approximation import Node
from ..tree import ProofState

_NODE_TYPES: dict[str, type] = {"model": Node, "sums": BufferSumNode, "voyages": LagrangianNode}


def pack(state: ProofState) -> bytes:
    """Return `state` as bytes. Of an incumbent they hold only the schedule."""
    arrays: dict[str, Any] = {
        "opened": state.search_chosen,
        "schedules": [(point.vessels, point.speed_knots, *point.transit_hours) for point in state.incumbents],
        "pruned": [(*key, tonnes) for key, tonnes in state.pruned.items()],
        "node_count": len(state.nodes),
    }
    for prefix, node_type in _NODE_TYPES.items():
        if nodes := [node for node in state.nodes if type(node) is node_type]:
            for field, name in _stored_names(prefix, node_type).items():
                arrays |= _column(name, [getattr(node, field) for node in nodes])
    stream = io.BytesIO()
    np.savez(stream, **arrays)
    return stream.getvalue()


def unpack(packed: bytes, instance: Instance) -> ProofState:
    """Return the state of a proof of `instance` that `pack` made. Its incumbents are simulated again."""
    with np.load(io.BytesIO(packed), allow_pickle=False) as arrays:
        nodes = []
        for prefix, node_type in _NODE_TYPES.items():
            if f"{prefix}.vessels" in arrays:
                names = _stored_names(prefix, node_type)
                rows = zip(*(_values(name, arrays) for name in names.values()), strict=True)
                nodes += [node_type(**dict(zip(names, row, strict=True))) for row in rows]
        if len(nodes) != arrays["node_count"]:
            raise ValueError("some of its nodes are of an unknown type")
        pruned = {(int(vessels), int(late)): tonnes for vessels, late, tonnes in arrays["pruned"].tolist()}
        schedules = [Schedule(int(row[0]), row[1], tuple(row[2:])) for row in arrays["schedules"].tolist()]
        simulator = Simulator(instance)
        points = [simulator.point(schedule) for schedule in schedules if not violations(instance, schedule)]
        return ProofState(points, pruned, nodes, bool(arrays["opened"]))


def _stored_names(prefix: str, node_type: Any) -> dict[str, str]:
    """The name of each field's array. A field that comparisons leave out only guides the search, and is not stored."""
    fields = (field.name for field in dataclasses.fields(node_type) if field.compare)
    return {field: f"{prefix}.{field.replace('multiplier', 'price')}" for field in fields}


def _column(name: str, values: list[Any]) -> dict[str, Any]:
    """Numbers and lists are stacked. Arrays may differ in shape, so they are laid end to end."""
    if not isinstance(values[0], np.ndarray):
        return {name: np.array(values)}
    return {name: np.concatenate(values, axis=None), f"{name}.shapes": np.array([value.shape for value in values], int)}


def _values(name: str, arrays: Mapping[str, Any]) -> list[Any]:
    if f"{name}.shapes" not in arrays:
        return arrays[name].tolist()
    shapes = arrays[f"{name}.shapes"].tolist()
    parts = np.split(arrays[name], np.cumsum([math.prod(shape) for shape in shapes])[:-1])
    return [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]
