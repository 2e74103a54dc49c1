"""Ipopt's part in a proof, and proofs where it is not installed."""

import subprocess
import sys
import tomllib

import pytest
from known import KNOWN, ROOT, known_front, known_instance
from packaging.requirements import Requirement

from shipfront.formulation import Scope, bundled_front, load_front, solve
from shipfront.formulation.search.outer_approximation import branch_and_bound, subproblem
from shipfront.formulation.search.tree import SearchSettings
from shipfront.formulation.solvers import ipopt, solver_versions
from shipfront.instances import generate_instance, load_instance


def fuels(front):
    return [point.sea_fuel_tonnes for point in front.points]


@pytest.fixture
def answers(monkeypatch):
    """What Ipopt returned for each subproblem that had anything to choose."""
    pytest.importorskip("cyipopt")
    real, found = branch_and_bound.solve_subproblem, []

    def recording(master, start, stop):
        best = real(master, start, stop)
        if subproblem._Subproblem(master, start, stop).has_freedom:
            found.append(best)
        return best

    monkeypatch.setattr(branch_and_bound, "solve_subproblem", recording)
    return found


def test_a_long_proof_hands_its_slow_schedules_to_ipopt_and_a_short_one_does_not(answers):
    instance = generate_instance(1, calls=40, voyages=10)
    short = solve(instance, Scope(max_late=0))
    assert answers == []
    long = solve(instance, Scope(max_late=0), _settings=SearchSettings(short_proof_dives=0))
    assert answers and all(answer is not None for answer in answers)
    assert short.certified and long.certified
    assert fuels(long) == pytest.approx(fuels(short), rel=1e-10)


def test_ipopt_solves_subproblems_whose_equality_rows_repeat_each_other(answers):
    """Six of this instance's subproblems are such."""
    instance = load_instance("paper-5")
    front = solve(instance, _settings=SearchSettings(short_proof_rounds_before_ipopt=1))
    assert len(answers) >= 6 and all(answer is not None for answer in answers)
    assert fuels(front) == pytest.approx(fuels(bundled_front(instance)), rel=1e-9)


@pytest.mark.parametrize("gap", [1e-6, 1e-4])
def test_tangents_alone_give_a_point_as_accurately_as_ipopt_whatever_the_gap(answers, gap):
    instance = known_instance("four-calls-light")
    by_tangents = solve(instance, gap=gap)
    assert answers == []
    by_ipopt = solve(instance, gap=1e-8, _settings=SearchSettings(short_proof_rounds_before_ipopt=2))
    best = {(point.vessels, point.late_calls): point.sea_fuel_tonnes for point in by_ipopt.points}
    assert answers
    expected = [best[point.vessels, point.late_calls] for point in by_tangents.points]
    assert fuels(by_tangents) == pytest.approx(expected, rel=1e-10)


def test_without_cyipopt_the_command_proves_the_front_and_says_what_it_lacked(tmp_path):
    script = """
import functools, sys
sys.modules["cyipopt"] = None
from shipfront import formulation
from shipfront.cli import main
from shipfront.formulation.search.outer_approximation import subproblem
from shipfront.formulation.search.tree import SearchSettings
formulation.solve = functools.partial(formulation.solve, _settings=SearchSettings(short_proof_rounds_before_ipopt=2))
real, asked = subproblem.import_cyipopt, []
subproblem.import_cyipopt = lambda: asked.append(True) or real()
assert main(["solve", sys.argv[1], "--workers", "1", "--out", sys.argv[2]]) == 0 and asked
"""
    subprocess.run([sys.executable, "-c", script, KNOWN / "four-calls-light.toml", tmp_path], check=True)
    front = load_front(tmp_path / "front.json")
    assert front.certified and front.solvers["Ipopt"] == "not installed"
    known = [point["sea_fuel_tonnes"] for point in known_front("four-calls-light")["points"]]
    assert fuels(front) == pytest.approx(known, rel=1e-6)


def test_the_version_that_is_read_without_importing_ipopt_is_its_own():
    cyipopt = pytest.importorskip("cyipopt")
    assert cyipopt is ipopt.import_cyipopt()
    own = ".".join(map(str, cyipopt.IPOPT_VERSION))
    assert solver_versions()["Ipopt"] == own and ipopt._version_in_the_wheel() in (own, None)


@pytest.mark.parametrize(
    ("python", "platform", "machine", "has_wheel"),
    [
        ("3.11", "linux", "x86_64", True),
        ("3.13", "linux", "aarch64", True),
        ("3.12", "darwin", "arm64", True),
        ("3.11", "win32", "AMD64", True),
        ("3.12", "darwin", "x86_64", False),
        ("3.12", "win32", "ARM64", False),
        ("3.12", "linux", "ppc64le", False),
        ("3.14", "linux", "x86_64", False),
    ],
)
def test_cyipopt_is_required_only_where_it_has_a_wheel(python, platform, machine, has_wheel):
    listed = map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    environment = {"python_version": python, "sys_platform": platform, "platform_machine": machine}
    required = [each.name for each in listed if "ipopt" in each.name and each.marker.evaluate(environment)]
    assert required == ["cyipopt-wheels"] * has_wheel
