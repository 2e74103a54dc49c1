"""`extend`: run a user's functions on the Pyomo model, and keep what they have added as data."""

import functools
import inspect
import io
import json
import logging
import os
import re
from collections.abc import Callable
from typing import Any

from pyomo.common.log import LoggingIntercept

from ...common import MAX_INSTANCE_BYTES, MAX_NAME_LENGTH, InputError, users_failure
from ...instances import (
    AnyInstance,
    Extension,
    Instance,
    as_instance,
    instance_toml,
    service_from_dict,
    single_service,
)
from .extension_reader import ExtensionReader
from .legs import MAX_MODELLED_ARRIVALS
from .model import build_model

_log = logging.getLogger(__name__)
# Pyomo only warns of this, and the first component is then lost. It is a common slip in a loop.
_REPLACED = re.compile(r"Implicitly replacing the Component attribute (.+?) \(type=")


def extend(
    instance: AnyInstance | str | os.PathLike[str], *functions: Callable[[Any, Instance], Any], name: str | None = None
) -> Instance:
    """Change the model of an instance with functions of your own. They run once, and the result keeps what they added.

    Args:
        instance: A single service, or its file or bundled name. It may be extended already.
        *functions: Each is called with the model of `build_model` and the instance. It may add bounded variables,
            linear constraints, and linear terms to `model.cost_usd` and `model.co2_tonnes`.
        name: Of the new instance. By default the old name and those of the functions, joined by `+`.

    Returns:
        The extended instance.

    Raises:
        InputError: If a function fails, which gives its line, or does anything else to the model, which names the
            component. Also if the instance is a network, or has more than 5,000 arrivals.

    Example:
        >>> def late_penalty(model, instance):
        ...     model.cost_usd += 5000 * model.per_year * sum(model.hours_late.values())
        >>> extend("tiny-1", late_penalty).name
        'tiny-1+late_penalty'
    """
    instance = single_service(as_instance(instance), "`extend`")
    if instance.arrivals > MAX_MODELLED_ARRIVALS:
        raise InputError(
            f"{instance.name}: calls × voyages is {instance.arrivals}, "
            f"but `extend` takes at most {MAX_MODELLED_ARRIVALS}"
        )
    names = [_checked_name(function) for function in functions]
    joined = "+".join([instance.name, *names])[:MAX_NAME_LENGTH]
    reader = ExtensionReader(build_model(instance), instance)
    added = [_run(function, own, reader, instance) for function, own in zip(functions, names, strict=True)]
    changes = {"name": joined if name is None else name, "extensions": [*instance.extensions, *added]}
    extended = service_from_dict(instance.to_dict() | changes, joined)
    size = max(len(json.dumps(extended.to_dict(), indent=2)), len(instance_toml(extended, ascii_only=True)))
    if size >= MAX_INSTANCE_BYTES:
        raise InputError(
            f"{joined}: has too many terms: its file would take {size / 2**20:.1f} MiB, "
            f"and at most {MAX_INSTANCE_BYTES // 2**20} MiB can be loaded"
        )
    return extended


def _checked_name(function: Any) -> str:
    """The name of a function that can be called with a model and an instance."""
    if not callable(function):
        raise InputError(f"an extension must be a function of the model and the instance, got {function!r:.60}")
    inner = function
    while isinstance(inner, functools.partial) and not hasattr(inner, "__name__"):
        inner = inner.func
    name = getattr(inner, "__name__", type(inner).__name__).strip("<>")[:MAX_NAME_LENGTH]
    try:
        inspect.signature(function, follow_wrapped=False).bind("model", "instance")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: cannot be called as {name}(model, instance): {error}") from None
    return name


def _run(function: Any, name: str, reader: ExtensionReader, instance: Instance) -> Extension:
    model = reader.start()
    # Pyomo would log to standard output, and logs each error before it raises it.
    with LoggingIntercept(logged := io.StringIO(), "pyomo"):
        try:
            result = function(model, instance)
        except (Exception, SystemExit) as error:
            raise InputError(f"{name} {users_failure(error)}") from error
        try:
            if result is not None and result is not model and not _is_part_of(model, result):
                raise InputError(f"it returns a {type(result).__name__}, but must change the model that it is given")
            extension = reader.finish(name)
        except InputError as refusal:
            raise InputError(f"{name}: {refusal}") from None
    if replaced := _REPLACED.search(logged.getvalue()):
        raise InputError(
            f"{name}: it assigns {replaced[1]} twice, and only the last would count. "
            "Give each its own name or index, or use a ConstraintList"
        )
    if logged.getvalue():
        _log.warning("note: %s: Pyomo warns: %s", name, " ".join(logged.getvalue().split()))
    return extension


def _is_part_of(model: Any, result: Any) -> bool:
    """A lambda may return what `ConstraintList.add` gave it."""
    return hasattr(result, "parent_component") and result.model() is model
