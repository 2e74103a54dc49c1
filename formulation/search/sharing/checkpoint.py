"""The folder in which a proof keeps its state, with a file for each service.

A file has three parts: a line with the SHA-256 of the rest, a line of JSON with the format and what is being
proven, and the packed state. That is numpy's `.npz` without pickles, so nothing in it is run. Each field of each type
of node is one array for all nodes of that type. A field that is renamed must keep the name of its array.
"""

import contextlib
import dataclasses
import hashlib
import io
import json
import logging
import math
import secrets
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from ....common import DRAFT_PATTERN, InputError, locked, package_versions, write_file
from ....instances import AnyInstance, Instance
from ...fronts import DEFAULT_RESOLUTION
from ...minlp import Legs
from ...simulation import Schedule, Scope, Simulator, violations
from ..buffer_sums import BufferSumNode
from ..lagrangian import LagrangianNode
from ..outer_approximation import ExtendedNode, Node, root_node
from ..tree import ProofState, SearchTree

# Raise it, and read the older formats too, when a stored name or the meaning of a node or a bound changes.
# A file that names no format has format 1.
FORMAT = 1
_NODE_TYPES: dict[str, type] = {
    "model": Node,
    "extended": ExtendedNode,
    "sums": BufferSumNode,
    "voyages": LagrangianNode,
}
_log = logging.getLogger("shipfront")


class Checkpoint:
    """The saved proofs of one command. `open_checkpoint` makes one."""

    def __init__(
        self, folder: Path, instance: AnyInstance, scope: Scope, gap: float, reductions: bool, resolution: float
    ) -> None:
        self._folder = folder
        self._release = package_versions()["shipfront"]
        self._problem = {
            "instance": instance.content_hash,
            "scope": [None if value is None else float(value) for value in dataclasses.astuple(scope)],
            "gap": float(gap),
            "choice of reductions": bool(reductions),
        }
        tolerance = f"gap {gap:g}"
        if instance.changes_objectives:
            self._problem["resolution"], tolerance = float(resolution), f"resolution {resolution:g}"
        self._description = f"{instance.name}, {scope}, {tolerance}" + ("" if reductions else ", no reductions")
        self._failing = False
        # The proof goes on while the disk is written to.
        self._writer = ThreadPoolExecutor(1)
        self._last_write: Future[None] | None = None
        # All are read first, so that the folder of another proof is refused before anything in it is changed.
        self._stored = {path: self._read(path) for path in sorted(folder.glob("service-*.proof"))}
        self._paths: dict[SearchTree, Path] = {}

    def _read(self, path: Path) -> bytes:
        """The packed state in a file. It is empty if the file is damaged."""
        try:
            checksum, _, content = path.read_bytes().partition(b"\n")
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None
        line, _, packed = content.partition(b"\n")
        if checksum != hashlib.sha256(content).hexdigest().encode():
            return b""
        try:
            header = {"format": 1} | json.loads(line)
            if header["format"] != FORMAT:
                raise InputError(
                    f"{path}: has format {header['format']}, from shipfront {header.get('release')}, but this release "
                    f"reads format {FORMAT}; upgrade shipfront, or choose another folder"
                )
            description = header["description"]
            # Only some instances have a resolution.
            different = [key for key, value in self._problem.items() if ({"resolution": value} | header)[key] != value]
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, RecursionError):
            return b""
        if different:
            raise InputError(
                f"{self._folder}: is the checkpoint of another {' and '.join(different)} ({description}); "
                "repeat that command, or choose another folder"
            )
        return packed

    def restore(self, tree: SearchTree, service: int) -> None:
        """Replace the roots in a new `tree` with what is saved of its `service`, counted from 1, if anything is.

        A damaged file is set aside with a warning, or raises `InputError` if it cannot be.
        """
        path = self._paths[tree] = self._folder / f"service-{service}.proof"
        if path not in self._stored:
            return
        try:
            state = unpack(self._stored.pop(path), tree.params.instance)
        except Exception:  # A broken archive can raise nearly anything.
            _set_aside(path, "is damaged")
            return
        tree.replace_nodes([])
        tree.absorb(state)

    def save(self, tree: SearchTree, with_workers: Sequence[Any] = ()) -> None:
        """Save a restored `tree`, and its nodes that are `with_workers`. A failure is a warning, and no error."""
        self._wait()
        packed = pack(_state_to_save(tree, with_workers))
        self._last_write = self._writer.submit(self._write, self._paths[tree], packed)

    def close(self) -> None:
        """Return once all that was saved is on the disk."""
        self._writer.shutdown()
        self._wait()

    def _wait(self) -> None:
        if self._last_write:
            self._last_write.result()

    def _write(self, path: Path, packed: bytes) -> None:
        header = {"format": FORMAT, "release": self._release, "description": self._description, **self._problem}
        line = json.dumps(header).encode() + b"\n"
        checksum = hashlib.sha256(line)
        checksum.update(packed)
        try:
            write_file(path, f"{checksum.hexdigest()}\n".encode() + line + packed, replace=True)
        except InputError as error:
            if not self._failing:
                _log.warning("note: %s; the checkpoint stays as it was", error)
            self._failing = True
        else:
            self._failing = False


@contextlib.contextmanager
def open_checkpoint(
    folder: Path,
    instance: AnyInstance,
    scope: Scope,
    gap: float,
    reductions: bool,
    resolution: float = DEFAULT_RESOLUTION,
) -> Iterator[Checkpoint]:
    """Give the checkpoint in `folder` for a proof with these arguments of `solve`, and keep other processes out of it.

    Raises:
        InputError: If the folder is in use, cannot be written, or belongs to another proof.
    """
    with locked(folder):
        checkpoint = Checkpoint(folder, instance, scope, gap, reductions, resolution)
        for draft in folder.glob(DRAFT_PATTERN):  # `write_file` leaves one if it is killed.
            draft.unlink(missing_ok=True)
        with contextlib.closing(checkpoint):
            yield checkpoint


def _state_to_save(tree: SearchTree, with_workers: Sequence[Any]) -> ProofState:
    """With too many nodes on the Pyomo model, each fleet size that is still open is saved as its root."""
    params = tree.params
    legs = Legs(params.instance, params.scope, fold=params.reductions)
    on_the_model = tree.node_types | set(map(type, with_workers)) == {Node}
    if on_the_model and (len(tree) + len(with_workers)) * legs.count > params.settings.most_saved_model_legs:
        still_open = tree.open_fleet_sizes() | {node.vessels for node in with_workers}
        nodes = [root_node(legs, vessels) for vessels in sorted(still_open)]
    else:
        nodes = [*tree.nodes, *with_workers]
    return dataclasses.replace(tree.state(with_nodes=False), nodes=nodes)


def _set_aside(path: Path, reason: str) -> None:
    aside = path.with_name(f"{path.name}.unused-{secrets.token_hex(3)}")
    try:
        path.rename(aside)
    except OSError as error:
        raise InputError(f"{path}: {reason}, and cannot be set aside: {error.strerror}") from None
    _log.warning("note: %s: %s, so its bounds are proven again. It is kept as %s", path, reason, aside.name)


def pack(state: ProofState) -> bytes:
    """Return `state` as bytes. Of an incumbent they hold only the schedule."""
    arrays: dict[str, Any] = {
        "opened": state.search_chosen,
        "schedules": [
            (point.vessels, point.speed_knots, *point.transit_hours, *point.choices.values())
            for point in state.incumbents
        ],
        "pruned": [(*key, tonnes) for key, tonnes in state.pruned.items()],
        "node_count": len(state.nodes),
    }
    for prefix, node_type in _NODE_TYPES.items():
        arrays |= _packed_nodes(prefix, [node for node in state.nodes if type(node) is node_type])
    arrays |= _packed_nodes("closed", state.closed)
    stream = io.BytesIO()
    np.savez(stream, **arrays)
    return stream.getvalue()


def unpack(packed: bytes, instance: Instance) -> ProofState:
    """Return the state of a proof of `instance` that `pack` made. Its incumbents are simulated again."""
    with np.load(io.BytesIO(packed), allow_pickle=False) as arrays:
        nodes = [node for prefix, kind in _NODE_TYPES.items() for node in _unpacked_nodes(prefix, kind, arrays)]
        if len(nodes) != arrays["node_count"]:
            raise ValueError("some of its nodes are of an unknown type")
        pruned = {(int(vessels), int(late)): tonnes for vessels, late, tonnes in arrays["pruned"].tolist()}
        calls, names = len(instance.calls), [choice.name for choice in instance.choices]
        schedules = [
            Schedule(int(vessels), speed, tuple(rest[:calls]), dict(zip(names, rest[calls:], strict=True)))
            for vessels, speed, *rest in arrays["schedules"].tolist()
        ]
        simulator = Simulator(instance)
        points = [simulator.point(schedule) for schedule in schedules if not violations(instance, schedule)]
        return ProofState(
            points, pruned, nodes, bool(arrays["opened"]), _unpacked_nodes("closed", ExtendedNode, arrays)
        )


def _packed_nodes(prefix: str, nodes: Sequence[Any]) -> dict[str, Any]:
    arrays = {}
    for field, name in _stored_names(prefix, type(nodes[0])).items() if nodes else ():
        arrays |= _column(name, [getattr(node, field) for node in nodes])
    return arrays


def _unpacked_nodes(prefix: str, node_type: type, arrays: Mapping[str, Any]) -> list[Any]:
    if f"{prefix}.vessels" not in arrays:
        return []
    names = _stored_names(prefix, node_type)
    rows = zip(*(_values(name, arrays) for name in names.values()), strict=True)
    return [node_type(**dict(zip(names, row, strict=True))) for row in rows]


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
