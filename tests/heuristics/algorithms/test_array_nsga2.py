"""`nsga2` against pymoo's own class with the same operators. Everything must agree to the bit."""

import contextlib
import copy
import pickle

import numpy as np
import pymoo
import pytest
from known import known_instance
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.constraints.eps import AdaptiveEpsilonConstraintHandling
from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual, default_config
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.crossover.ux import UX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.archive import MultiObjectiveArchive

from shipfront.heuristics import ScheduleProblem
from shipfront.heuristics.algorithms import nsga2
from shipfront.heuristics.algorithms.array_nsga2 import VERIFIED_PYMOO
from shipfront.heuristics.problem import BudgetSpent

FREE = known_instance("six-calls-steady-catch-up", max_final_delay_hours=None)
LIMITED = known_instance("six-calls-steady-catch-up")
VERIFIED = pymoo.__version__ in VERIFIED_PYMOO


def stock(pop_size, mutation_rate=0.02, crossover_rate=0.9, eliminate_duplicates=True):
    operators = {"mutation": PM(prob=1.0, prob_var=mutation_rate, eta=20), "crossover": SBX(prob=crossover_rate)}
    return copy.deepcopy(NSGA2(pop_size, eliminate_duplicates=eliminate_duplicates, **operators))


class Steps(Problem):
    """Objectives and violations tie often, and hardly any random point is feasible."""

    def __init__(self, spoil=None, **kwargs):
        super().__init__(n_var=4, n_obj=2, n_ieq_constr=1, xl=0.0, xu=1.0, **kwargs)
        self.spoil = spoil
        self.batches = 0

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = np.floor(4 * np.column_stack([x[:, 0], 1 - x[:, 0] + x[:, 1]]))
        out["G"] = np.floor(8 * x[:, 2:].sum(axis=1, keepdims=True))
        self.batches += 1
        if self.spoil and self.batches > 2:
            self.spoil(x, out, **kwargs)


def state(algorithm):
    """All that a user can see of a run, with floats as bytes."""
    sets = [[] if members is None else list(members) for members in (algorithm.pop, algorithm.off, algorithm.opt)]
    everyone = [member for members in sets for member in members]
    described = [
        ([value.tobytes() for value in member.get("X", "F", "G", "H", "CV")], repr(member.data), member.evaluated)
        for member in everyone
    ]
    shared = [everyone.index(member) for member in everyone]
    counters = (algorithm.n_gen, algorithm.evaluator.n_eval, algorithm.random_state.bit_generator.state)
    return list(map(len, sets)), described, shared, counters


def run(algorithm, problem, generations, seed=1, meddle=None, after=2):
    """Return every evaluated batch, the last state, and whether the run stayed on arrays."""
    batches = []
    problem = copy.deepcopy(problem)
    problem.callback = lambda x, out: batches.append(x.tobytes())
    algorithm.setup(problem, termination=("n_gen", generations), seed=seed)
    with contextlib.suppress(BudgetSpent):
        while algorithm.has_next():
            if meddle and len(batches) == after:
                meddle(algorithm)
            algorithm.next()
    on_arrays = getattr(algorithm, "_generation", None) is not None
    return batches, state(algorithm), on_arrays


def check(problem, pop_size=12, generations=8, *, on_arrays=True, settings=None, **how):
    ours, theirs = (run(make(pop_size, **settings or {}), problem, generations, **how) for make in (nsga2, stock))
    assert ours[0] == theirs[0]
    assert ours[1] == theirs[1]
    assert on_arrays is None or ours[2] == (on_arrays and VERIFIED)
    return ours[0]


@pytest.mark.parametrize("instance", [FREE, LIMITED], ids=["free", "limited"])
@pytest.mark.parametrize(("pop_size", "seed"), [(1, 1), (2, 2), (3, 3), (7, 4), (21, 5), (100, 6)])
def test_a_run_on_schedules_is_pymoos(instance, pop_size, seed):
    check(ScheduleProblem(instance), pop_size, 6 if pop_size == 100 else 12, seed=seed)


@pytest.mark.parametrize("name", ["zdt1", "zdt4", "dtlz2", "osy", "g5", "sphere"])
def test_a_run_on_pymoos_problems_is_pymoos(name):
    """These have other bounds, one to three objectives, several constraints, and equalities."""
    check(get_problem(name))


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_run_from_no_feasible_member_through_many_ties_is_pymoos(seed):
    batches = check(Steps(), 19, 20, seed=seed)
    first, last = (Steps().evaluate(np.frombuffer(batches[k]).reshape(-1, 4))[1] for k in (0, -1))
    assert first.min() > 0 == last.min()


@pytest.mark.parametrize(
    "settings", [{"eliminate_duplicates": False}, {"crossover_rate": 0.0}, {"crossover_rate": 1, "mutation_rate": 1}]
)
def test_other_settings_are_pymoos(settings):
    check(ScheduleProblem(LIMITED), 9, 6, settings=settings)


def test_a_run_that_is_short_of_new_offspring_or_has_none_is_pymoos():
    short = check(Steps(), 4, 3, settings={"crossover_rate": 0, "mutation_rate": 0.002}, on_arrays=None)
    assert 0 < len(short[1]) < len(short[0])
    assert len(check(Steps(), 4, settings={"crossover_rate": 0, "mutation_rate": 0}, on_arrays=False)) == 1


def test_offspring_that_differ_by_less_than_pymoos_tolerance_are_duplicates():
    problem = get_problem("zdt1", n_var=3)
    problem.xu = np.full(3, 3e-16)
    check(problem, 6, 4, settings={"mutation_rate": 0.5}, on_arrays=None)


@pytest.mark.parametrize("budget", [5, 12, 53])
def test_a_budget_that_cuts_a_generation_leaves_the_one_before(budget):
    assert len(check(ScheduleProblem(LIMITED, budget=budget), on_arrays=budget >= 12)) == budget // 12


class Rounding(Repair):
    def _do(self, problem, x, **kwargs):
        return x.round(2)


MEDDLING = {
    "operator": lambda a: setattr(a.mating, "crossover", UX()),
    "rate": lambda a: a.mating.mutation.prob.set(0.5),
    "pressure": lambda a: setattr(a.mating.selection, "func_comp", lambda pop, pairs, **_: pairs[:, 0]),
    "tournament": lambda a: setattr(a, "tournament_type", "comp_by_rank_and_crowding"),
    "survival": lambda a: setattr(a, "survival", RankAndCrowding(crowding_func="mnn")),
    "repair": lambda a: setattr(a.mating, "repair", Rounding()),
    "operator's repair": lambda a: setattr(a.mating.mutation, "repair", Rounding()),
    "evaluator": lambda a: setattr(a, "evaluator", Evaluator(callback=lambda pop: pop.set("seen", 1))),
    "archive": lambda a: setattr(a, "archive", MultiObjectiveArchive()),
    "method": lambda a: setattr(a, "_advance", lambda infills: setattr(a, "pop", infills.set(rank=0, crowding=1.0))),
}


@pytest.mark.parametrize("after", [0, 2])
@pytest.mark.parametrize("change", MEDDLING)
def test_a_changed_algorithm_is_pymoos(change, after):
    check(get_problem("zdt1"), 6, 3 if change == "method" else 4, meddle=MEDDLING[change], after=after, on_arrays=False)


@pytest.mark.parametrize(
    "meddle",
    [
        lambda a: setattr(a, "pop", a.pop[:5]),
        lambda a: a.opt[0].set("F", np.zeros(2)).set("note", "mine"),
        lambda a: a.tell(a.evaluator.eval(a.problem, a.ask())),
    ],
    ids=["assigned", "changed", "ask and tell"],
)
def test_a_population_in_the_users_hands_is_pymoos(meddle):
    check(get_problem("zdt1"), meddle=meddle, on_arrays=False)


def test_sizes_may_change_during_a_run():
    check(get_problem("zdt1"), meddle=lambda a: vars(a).update(pop_size=17, n_offsprings=3))


@pytest.mark.parametrize(
    ("problem", "on_arrays"),
    [
        (Steps(lambda x, out: x.fill(0)), True),
        (Steps(lambda x, out: out.update(total=x.sum(axis=1))), False),
        (Steps(lambda x, out: out["G"][:2].fill(np.nan)), False),
        (Steps(lambda x, out, algorithm: algorithm.pop.set("seen", 1), requires_kwargs=True), False),
    ],
    ids=["writes into x", "further output", "not a number", "reads the algorithm"],
)
def test_an_unusual_problem_runs_as_in_pymoo(problem, on_arrays):
    check(problem, on_arrays=on_arrays)


def test_another_tolerance_of_constraints_or_another_pymoo_runs_pymoos_code(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Individual, "default_config", lambda: default_config() | {"cv_eps": 3.0})
        check(Steps(), on_arrays=False)
    monkeypatch.setattr(pymoo, "__version__", "99")
    check(Steps(), on_arrays=False)


def test_history_callbacks_display_and_wrappers_see_pymoos_run(capsys):
    def seen(make):
        problem, end, states = get_problem("osy"), ("n_gen", 4), []
        states += map(state, minimize(problem, make(8), end, seed=1, save_history=True).history)
        minimize(problem, make(8), end, seed=1, callback=lambda algorithm: states.append(state(algorithm)))
        minimize(Steps(), make(8), end, seed=1, verbose=True)
        wrapped = minimize(problem, AdaptiveEpsilonConstraintHandling(make(8)), end, seed=1)
        return states, capsys.readouterr().out, wrapped.pop.get("X").tobytes()

    assert seen(nsga2) == seen(stock)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda algorithm: pickle.loads(pickle.dumps(algorithm))])
def test_a_copy_made_during_a_run_carries_it_on(clone):
    algorithm = nsga2(12).setup(Steps(), termination=("n_gen", 6), seed=1)
    algorithm.next()
    algorithm = clone(algorithm)
    while algorithm.has_next():
        algorithm.next()
    assert (algorithm._generation is not None) == VERIFIED
    assert state(algorithm) == run(stock(12), Steps(), 6)[1]
