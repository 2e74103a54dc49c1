"""Finding an algorithm: a built-in one, `file.py:name`, `module:name`, `exec:command` or a Python object."""

import contextlib
import dataclasses
import hashlib
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pymoo.core.algorithm import Algorithm

from ...common import CODE_REFERENCE, MAX_SOURCE_BYTES, InputError, named_settings, read_bytes, users_file
from ..algorithms import MOGWO, ArrayMOEAD, ArrayNSGA2, ArrayNSGA3, LocalSearch, RandomSearch, smsemoa
from ..marks import Mark
from ..programs import find_program, split_command
from .names import checked_name, split_name
from .objects import Definition, pickled, unwrapped
from .patches import patched
from .provenance import imports_in
from .recipe import Recipe

BUILT_IN: dict[str, Callable[..., Algorithm]] = {
    "mogwo": MOGWO,
    "nsga2": ArrayNSGA2,
    "nsga3": ArrayNSGA3,
    "moead": ArrayMOEAD,
    "smsemoa": smsemoa,
    "local": LocalSearch,
    "random": RandomSearch,
}
_SCALED = "scaled:"
_DETERMINISTIC = "deterministic:"
_EXEC = "exec:"
# An argument with one of these endings is the program's code. Any other file may be its log, which changes with use.
_CODE_SUFFIXES = {".py", ".m", ".jar", ".java", ".class", ".jl", ".r", ".js", ".sh", ".rb", ".pl", ".lua", ".dll"}


@dataclass(frozen=True)
class Scaled:
    """An algorithm that is to get scaled objectives in a study, as MOEA/D and RVEA must.

    In a string, the prefix `scaled:` does the same.

    Attributes:
        algorithm: Anything that `Settings.algorithms` takes: a string, a pymoo algorithm, a class or a function.
    """

    algorithm: Any


@dataclass(frozen=True)
class Deterministic:
    """An algorithm that draws no random numbers. A study runs it once an instance, and compares it across instances.

    In a string, the prefix `deterministic:` does the same.

    Attributes:
        algorithm: Anything that `Settings.algorithms` takes, but for a built-in algorithm.
    """

    algorithm: Any


def find_algorithms(algorithms: Iterable[Any] | Mapping[str, Any]) -> dict[str, Recipe]:
    """Find all the algorithms of a study, and return their recipes by label. One that is given twice counts once."""
    if isinstance(algorithms, Mapping):
        found = [find_algorithm(thing, checked_name(name)) for name, thing in algorithms.items()]
    else:
        found = [find_algorithm(thing) for thing in algorithms]
    recipes: dict[str, Recipe] = {}
    for recipe in found:
        first = recipes.setdefault(recipe.label, recipe)
        if (first.source_hash, first.deterministic) != (recipe.source_hash, recipe.deterministic):
            raise InputError(f"algorithm {recipe.label}: two different algorithms have this name; give each its own")
    return recipes


def find_algorithm(thing: Any, name: str | None = None) -> Recipe:
    """Find one of `Settings.algorithms`, so that what cannot be found, loaded or pickled is refused before any run.

    Its label is `name`, or the `NAME=` of a string, or else the string itself or the object's own name.
    """
    if isinstance(thing, str):
        own_name, text = split_name(thing)
        recipe = _from_text(text)
        name = name or own_name
    elif isinstance(thing, Scaled):
        recipe = _scaled(find_algorithm(thing.algorithm))
    elif isinstance(thing, Deterministic):
        recipe = _deterministic(find_algorithm(thing.algorithm))
    else:
        recipe = _from_object(thing, name)
    return dataclasses.replace(recipe, label=name) if name else recipe


def is_built_in(text: str) -> bool:
    """Whether a text without `NAME=` asks for one of our algorithms, and so loads no code of a user's."""
    return _built_in(text) is not None


def is_made_for_this_problem(text: str) -> bool:
    """Whether a text without `NAME=` asks for a built-in algorithm that relies on this problem's encoding."""
    return _says_made_for_this_problem(_built_in(text))


def _built_in(text: str) -> Callable[..., Algorithm] | None:
    match = CODE_REFERENCE.fullmatch(text.removeprefix(_SCALED) if _has_prefix(text, _SCALED) else text)
    return BUILT_IN.get(match["name"].lower()) if match and not match["origin"] else None


def _says_made_for_this_problem(thing: Any) -> bool:
    return getattr(unwrapped(thing), "made_for_this_problem", False) is True


def _has_prefix(text: str, prefix: str) -> bool:
    """`scaled:name` may also be a function in the user's `scaled.py`."""
    match, word = CODE_REFERENCE.fullmatch(text), prefix.removesuffix(":")
    return text.startswith(prefix) and not (match and match["origin"] == word and Path(f"{word}.py").is_file())


def _deterministic(recipe: Recipe) -> Recipe:
    if recipe.built_in:
        raise InputError(f"algorithm {recipe.label}: it draws random numbers, so it cannot be declared deterministic")
    return dataclasses.replace(recipe, deterministic=True)


def _scaled(recipe: Recipe) -> Recipe:
    if recipe.scaled:
        return recipe
    text = recipe.text and _SCALED + recipe.text
    is_named = bool(recipe.text) and recipe.label != recipe.text
    return dataclasses.replace(
        recipe, scaled=True, text=text, label=recipe.label if is_named else _SCALED + recipe.label
    )


def _from_text(text: str) -> Recipe:
    if _has_prefix(text, _DETERMINISTIC):
        return _deterministic(_from_text(text.removeprefix(_DETERMINISTIC)))
    if _has_prefix(text, _SCALED):
        return _scaled(_from_text(text.removeprefix(_SCALED)))
    if text.startswith(_EXEC):
        return _from_command(text)
    match = CODE_REFERENCE.fullmatch(text.strip())
    if not match or not (match["origin"] or match["name"].lower() in BUILT_IN):
        raise InputError(
            f"algorithm {text}: must be one of {', '.join(BUILT_IN)}, or file.py:name, module:name or exec:command"
        )
    origin, name = match["origin"], match["name"]
    options = _read_options(text, match["options"] or "()")
    if not origin:
        label = name.lower() + (match["options"] or "")
        recipe = Recipe(label, name.lower(), options, label, factory=BUILT_IN[name.lower()])
        return dataclasses.replace(recipe, made_for_this_problem=is_made_for_this_problem(label))
    if path := users_file(origin):
        source = read_bytes(path, MAX_SOURCE_BYTES)
        recipe = Recipe(text, name, options, text, path=path.absolute(), source=source, folder=path.absolute().parent)
    else:
        recipe = Recipe(text, name, options, text, module=origin, folder=Path.cwd())
    marks: set[Mark] = set()
    try:
        # A module is imported only once, so what it reads now, and the generators that it makes, concern every run.
        with contextlib.redirect_stdout(sys.stderr), patched(0, marks):
            target = recipe.load()
    except (Exception, SystemExit) as error:
        raise InputError(f"algorithm {text}: cannot be loaded: {type(error).__name__}: {error}") from None
    if not (callable(target) or (isinstance(target, Algorithm) and not options)):
        raise InputError(f"algorithm {text}: must be a class, a function, or a pymoo Algorithm without settings")
    packages = {origin.partition(".")[0]} if recipe.module else imports_in(recipe.code())
    recipe = dataclasses.replace(
        recipe,
        packages=tuple(sorted(packages)),
        made_for_this_problem=_says_made_for_this_problem(target),
        marks=frozenset(marks),
    )
    if recipe.module and (file := Path(getattr(sys.modules[recipe.module], "__file__", None) or "")).is_file():
        return dataclasses.replace(recipe, source=file.read_bytes())  # For its hash alone.
    return recipe


def _read_options(text: str, options: str) -> dict[str, Any]:
    if (settings := named_settings(options)) is not None:
        return settings
    raise InputError(f"algorithm {text}: settings must be named numbers or strings, as in nsga2(mutation_rate=0.1)")


def _from_command(text: str) -> Recipe:
    words = split_command(text.removeprefix(_EXEC))
    program = find_program(words)
    # `java Main` and `octave --eval main` name their code without its ending.
    arguments = [Path(word + ending) for word in words[1:] for ending in ("", ".class", ".m")]
    hashes = [found for path in arguments if path.suffix.lower() in _CODE_SUFFIXES and (found := _file_hash(path))]
    # An interpreter that was found on the PATH may be upgraded. A program that is given by its path is the user's.
    if not hashes or Path(words[0]).name != words[0]:
        hashes.append(_file_hash(program))
    return Recipe(text, Path(words[0]).name, text=text, command=words, folder=Path.cwd(), content_hash=" ".join(hashes))


def _file_hash(path: Path) -> str:
    """It is empty if there is no such file, or one that may be run but not read."""
    with contextlib.suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as stream:
                return hashlib.file_digest(stream, "sha256").hexdigest()
    return ""


def _from_object(thing: Any, name: str | None) -> Recipe:
    inner = unwrapped(thing)
    own_name = getattr(inner, "__name__", None) or type(inner).__name__
    if not (callable(thing) or isinstance(thing, Algorithm)):
        raise InputError(
            f"algorithm {name or own_name}: must be a string, a pymoo Algorithm, a class or a function; "
            "for another library's algorithm, write a function that takes `problem`"
        )
    if isinstance(thing, Algorithm) and thing.problem is not None:
        raise InputError(f"algorithm {name or own_name}: has been set up on a problem already; pass a new one")
    try:
        content, definition = pickled(thing), Definition(thing)
    except Exception as error:
        raise InputError(
            f"algorithm {name or own_name}: cannot be pickled, and each run needs a copy: {type(error).__name__}: "
            f"{error}. Make such objects inside the function, or give it as file.py:name"
        ) from None
    packages = tuple(sorted(definition.packages))
    recipe = Recipe(own_name, own_name, pickled=content, content_hash=definition.hash, packages=packages)
    return dataclasses.replace(recipe, made_for_this_problem=_says_made_for_this_problem(thing))
