"""The arrays of a file of variables, taken out of its structures, cells and lists."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ....common import MAX_TABLE_BYTES, MAX_TABLE_ROWS, InputError

# The number of objectives. A list of records with a field of this size is a list of points.
_OBJECTIVES = 3
# Objects may refer to each other in a circle, and no program keeps its results deeper than this.
DEEPEST = 8


@dataclass
class Variables:
    """The arrays of a file, in groups whose members may belong together, such as `F` and `X` of one structure."""

    source: str
    groups: list[dict[str, np.ndarray]]  # By full names, such as `runs{2}.F`. No array has an axis of length 1.
    column_major: bool = False  # Whether the runs lie along the last axis, as in MATLAB and Octave.
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        for array in (array for group in self.groups for array in group.values()):
            check_size(self.source, array.shape)


def check_size(source: str, shape: Sequence[int]) -> None:
    """Raise `InputError` for an array of this shape if it is past the limits. Its shortest axis counts as columns."""
    axes = sorted(size for size in shape if size != 1)
    if math.prod(axes[1:] or axes) > MAX_TABLE_ROWS:
        raise InputError(f"{source}: has an array with more than the limit of {MAX_TABLE_ROWS:,} rows")
    if math.prod(axes) * np.dtype(float).itemsize > MAX_TABLE_BYTES:
        raise InputError(f"{source}: unpacks to more than the limit of {MAX_TABLE_BYTES // 2**20} MiB")


def grouped(node: Any, name: str = "", depth: int = 0) -> Iterator[dict[str, np.ndarray]]:
    """Yield the groups of a tree of arrays, dicts and lists. Anything else in it is passed over."""
    if isinstance(node, list):
        node = _stacked(node)
    if isinstance(node, np.ndarray):
        yield {name: node.squeeze()}
    elif isinstance(node, list) and depth < DEEPEST:
        for number, child in enumerate(node, 1):
            yield from grouped(child, f"{name}{{{number}}}", depth + 1)
    elif isinstance(node, dict) and depth < DEEPEST:
        children = {
            f"{name}.{key}" if name else key: _stacked(child) if isinstance(child, list) else child
            for key, child in node.items()
        }
        if arrays := {key: child.squeeze() for key, child in children.items() if isinstance(child, np.ndarray)}:
            yield arrays
        # A single number, such as a seed or a count of evaluations, holds for all that is nested beside it.
        scalars = {key: array for key, array in arrays.items() if array.ndim == 0 and array.dtype.kind in "fiu"}
        for key, child in children.items():
            if key not in arrays:
                yield from (scalars | group for group in grouped(child, key, depth + 1))


def _stacked(items: list[Any]) -> Any:
    """A list of points as one matrix, or as a matrix for each of their fields. Any other list stays as it is."""
    if not items or not all(isinstance(item, dict) for item in items):
        matrix = _matrix(items)
        return items if matrix is None else matrix
    given, items = items, list(map(_with_flat_choices, items))
    arrays = (value for item in items for value in item.values() if isinstance(value, np.ndarray))
    # An empty field is no matrix: each of PlatEMO's solutions has one.
    if any(array.size and array.squeeze().ndim > 1 for array in arrays):
        return given
    columns = {key: _matrix([item.get(key) for item in items]) for key in items[0]}
    fields = {key: column for key, column in columns.items() if column is not None}
    widths = [column.shape[1] for column in fields.values()]
    are_points = _OBJECTIVES in widths or (widths.count(1) >= _OBJECTIVES and len(fields) == len(columns))
    return fields if are_points else given


def _with_flat_choices(point: dict[str, Any]) -> dict[str, Any]:
    """Our JSON has a point's choices in an object of their own."""
    if not isinstance(choices := point.get("choices"), dict):
        return point
    others = {key: value for key, value in point.items() if key != "choices"}
    return others | {f"choices.{name}": value for name, value in choices.items()}


def _matrix(items: list[Any]) -> np.ndarray | None:
    if not items or not all(isinstance(item, np.ndarray) and item.squeeze().ndim <= 1 for item in items):
        return None
    if len({(item.size, item.dtype.kind == "U") for item in items}) > 1:
        return None
    return np.array([item.ravel() for item in items])
