"""What algorithms are called, and when two objects are the same algorithm."""

import functools
import os
import subprocess
import sys
import threading
from types import ModuleType

import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2

from shipfront.heuristics import Scaled, ScheduleProblem
from shipfront.heuristics.running import display_names, find_algorithm, find_algorithms, is_built_in, split_name
from shipfront.instances import InputError

NOTEBOOK = """
import dataclasses, functools
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2

STEP = 0.1
MOVES = {"up", "down", "left", "right"}
WEIGHTS = np.ones(3)
UNUSED = 1

@dataclasses.dataclass
class Options:
    rate: float = 0.5

class Mine(NSGA2):
    @staticmethod
    def size():
        return 7

@functools.cache
def helper(depth):
    return helper(depth - 1) if depth else STEP

def search(problem, tries=3):
    return [helper(2) * WEIGHTS * Options().rate for move in MOVES if move in {"a", "b", "c"}], Mine(pop_size=20)
"""


@pytest.fixture(autouse=True)
def main_of_a_notebook(monkeypatch):
    """Under `python -m pytest`, `__main__` is an installed module, so its classes would not be the user's own."""
    monkeypatch.setitem(sys.modules, "__main__", ModuleType("__main__"))


def defined(source, file="cell-1"):
    namespace = {"__name__": "__main__"}
    exec(compile(source, file, "exec"), namespace)
    return namespace


@pytest.mark.parametrize(
    ("text", "name", "rest"),
    [
        ("nsga2(mutation_rate=0.1)", None, "nsga2(mutation_rate=0.1)"),
        ("NSGA-II (p=0.1) = nsga2(mutation_rate=0.1)", "NSGA-II (p=0.1)", "nsga2(mutation_rate=0.1)"),
        ("MOEA/D=C:\\code\\mine.py:search", "MOEA/D", "C:\\code\\mine.py:search"),
        ("exec:./search --rate=2", None, "exec:./search --rate=2"),
        ("C=exec:./search --rate=2", "C", "exec:./search --rate=2"),
        ("rate=0.1/mine.py:search", None, "rate=0.1/mine.py:search"),
        ("Mine=rate=0.1/mine.py:search", "Mine", "rate=0.1/mine.py:search"),
    ],
)
def test_a_name_ends_at_the_first_equals_sign_that_is_no_part_of_the_algorithm(text, name, rest, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rate=0.1").mkdir()
    (tmp_path / "rate=0.1" / "mine.py").touch()
    assert split_name(text) == (name, rest)


def test_unnamed_algorithms_are_shown_by_the_shortest_form_that_tells_them_apart():
    shown = {
        "pymoo.algorithms.moo.spea2:SPEA2": "SPEA2",
        "scaled:pymoo.algorithms.moo.rvea:RVEA": "RVEA (scaled)",
        "old/a.py:search": "a:search",
        "new/b.py:search": "new/b.py:search",
        "newer/b.py:search": "newer/b.py:search",
        "a.py:climb(step=0.1)": "climb(step=0.1)",
        "nsga2": "nsga2",
        "a.py:nsga2": "a:nsga2",
        "exec:/usr/bin/octave code/search.m": "octave search.m",
        "Ours: tuned": "Ours: tuned",
    }
    assert display_names(list(shown)) == shown


def test_a_tuple_and_a_dict_give_each_kind_of_algorithm_its_label():
    search = defined(NOTEBOOK)["search"]
    things = ("NSGA2", "Fast=random", NSGA2(), functools.partial(search, tries=1), Scaled(NSGA2), "nsga2")
    assert list(find_algorithms(things)) == ["nsga2", "Fast", "NSGA2", "search", "scaled:NSGA2"]
    recipes = find_algorithms({"A": Scaled("nsga2"), "B=C": search})
    assert [(name, recipe.scaled) for name, recipe in recipes.items()] == [("A", True), ("B=C", False)]


def used_algorithm():
    return NSGA2().setup(ScheduleProblem("tiny-1"))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ("A=nsga2", "A=mogwo"), "two different algorithms have this name"),
        (lambda: (NSGA2(10), NSGA2(20)), "two different algorithms have this name"),
        (lambda: ("=nsga2",), "name must be text"),
        (lambda: {3: "nsga2"}, "name must be text"),
        (lambda: {"A": 3}, "algorithm A: must be a string"),
        (lambda: (used_algorithm(),), "set up on a problem already"),
        (lambda: (lambda problem, lock=threading.Lock(): None,), "cannot be pickled"),  # noqa: B008
        (lambda: ("A=exec:no-such-program-of-mine",), "no-such-program-of-mine"),
    ],
)
def test_what_cannot_be_an_algorithm_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        find_algorithms(make())


def test_only_our_own_algorithms_count_as_built_in():
    texts = ("nsga2(mutation_rate=0)", "scaled:moead", "Mine", "exec:nsga2", "scaled:exec:nsga2", "A=os:abort", "")
    assert [is_built_in(text) for text in texts] == [True, True, False, False, False, False, False]


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ("import numpy", "\n\n# A comment.\nimport numpy", True),
        ("UNUSED = 1", "UNUSED = 2", True),
        ("STEP = 0.1", "STEP = 0.2", False),
        ("np.ones(3)", "np.zeros(3)", False),
        ("tries=3", "tries=4", False),
        ("= 0.5", "= 0.6", False),
        ("return 7", "return 8", False),
        ("depth - 1", "depth + 1", False),
        ("pop_size=20", "n_offsprings=20", False),
        ('"left", ', "", False),
    ],
)
def test_an_object_is_redefined_when_anything_that_it_uses_changes(old, new, same):
    before, after = defined(NOTEBOOK), defined(NOTEBOOK.replace(old, new), "cell-2")
    assert (find_algorithm(before["search"]).source_hash == find_algorithm(after["search"]).source_hash) == same


def test_an_object_is_the_same_in_another_session():
    namespace = defined(NOTEBOOK)
    ours = [find_algorithm(thing).source_hash for thing in (namespace["search"], namespace["Mine"]())]
    ending = (
        "from shipfront.heuristics.running import *\nprint(*(find_algorithm(x).source_hash for x in (search, Mine())))"
    )
    command, environment = [sys.executable, "-c", NOTEBOOK + ending], os.environ | {"PYTHONHASHSEED": "7"}
    assert subprocess.run(command, env=environment, capture_output=True, text=True).stdout.split() == ours


def test_loading_a_copy_leaves_the_users_own_class_alone():
    namespace = defined("STEP = 1\nclass Mine:\n    def step(self):\n        return STEP")
    copy = find_algorithm(namespace["Mine"]).load()
    namespace["STEP"] = 2
    assert (namespace["Mine"]().step(), copy().step()) == (2, 1)
