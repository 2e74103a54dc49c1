import moocore
import numpy as np
import pytest
from pymoo.core.evaluator import Evaluator
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from shipfront.heuristics import MOGWO
from shipfront.heuristics.algorithms.grey_wolf import draw_members, grid_cells
from shipfront.instances import InputError

CELLS = np.array([0, 1, 1, 2, 2, 2])


def test_the_grid_has_ten_cells_over_a_range_widened_by_a_tenth():
    """From -10 to 110, the edges lie at 2, 14 and so on to 98."""
    values = np.array([0, 1.9, 2.1, 13.9, 14.1, 97.9, 98.1, 100])
    assert grid_cells(np.column_stack([values, np.ones(8)]), 10, 0.1).tolist() == [0, 0, 1, 1, 2, 3, 4, 4]


@pytest.mark.parametrize("power", [-4.0, 2.0])
def test_a_cell_is_drawn_by_its_count_to_a_power_and_the_next_draw_counts_anew(power):
    def chances(members):
        counts = np.bincount(CELLS[members], minlength=3).astype(float)
        total = (counts[counts > 0] ** power).sum()
        return np.array([counts[CELLS[m]] ** (power - 1) / total if m in members else 0 for m in range(6)])

    expected = [chances([*range(6)])[first] * chances([m for m in range(6) if m != first]) for first in range(6)]
    drawn = draw_members(CELLS, power, 200_000, 2, np.random.default_rng(0))
    shares = np.bincount(6 * drawn[:, 0] + drawn[:, 1], minlength=36).reshape(6, 6) / len(drawn)
    np.testing.assert_allclose(shares, expected, atol=0.004)


@pytest.mark.parametrize("size", [1, 2, 3, 6])
def test_leaders_are_distinct_as_far_as_the_archive_allows(size):
    drawn = draw_members(CELLS[:size], -4.0, 500, 3, np.random.default_rng(0))
    assert {len(set(row)) for row in drawn.tolist()} == {min(size, 3)}


@pytest.mark.parametrize("scalar_steps", [False, True])
def test_a_wolf_moves_by_the_published_rule(scalar_steps):
    """With one leader L, the mean of three L - A |C L - x| has the mean L, and a variance that follows from A and C."""
    problem, algorithm = (
        get_problem("sphere", n_var=2),
        MOGWO(pop_size=10_000, archive_size=1, scalar_steps=scalar_steps),
    )
    problem.xl, problem.xu = np.full(2, -50.0), np.full(2, 50.0)
    algorithm.setup(problem, termination=("n_gen", 4), seed=1)
    pack = algorithm.ask()
    pack.set("X", np.vstack([[1.0, 1.0], np.full((9_999, 2), 3.0)]))
    algorithm.tell(algorithm.evaluator.eval(problem, pack))
    moved, a = algorithm.ask().get("X")[1:], 2 * (1 - 1 / 4)
    variance, shared = (a**2 / 3) * (2**2 + 1 / 3) / 3, scalar_steps * 2 * (a**2 / 3) * 2**2 / 9
    assert moved.mean(axis=0) == pytest.approx([1, 1], abs=0.04)  # Four standard errors, here and below.
    assert np.cov(moved.T) == pytest.approx(np.array([[variance, shared], [shared, variance]]), abs=0.06)


def test_the_archive_is_bounded_non_dominated_true_to_its_positions_and_near_the_front_of_zdt1():
    problem = get_problem("zdt1")
    result = minimize(problem, MOGWO(pop_size=50, archive_size=30), ("n_gen", 200), seed=1)
    assert len(np.unique(result.X, axis=0)) == len(result.X) == 30
    assert moocore.is_nondominated(result.F, keep_weakly=True).all()
    assert np.array_equal(problem.evaluate(result.X), result.F)
    # Random points lie about 3 above the curve. The pack covers only part of it: its steps shrink near zero.
    assert (result.F[:, 1] - (1 - np.sqrt(result.F[:, 0]))).mean() < 0.05
    assert (result.algorithm.evaluator.n_eval, len(result.pop)) == (10_000, 50)


def test_the_array_path_and_pymoos_own_give_the_same_run():
    problem, sizes = get_problem("dtlz2"), []
    watching = Evaluator(callback=lambda pack: sizes.append(len(pack)))
    fast, slow, other = (
        minimize(problem, MOGWO(20, evaluator=evaluator), ("n_gen", 15), seed=seed, save_history=True)
        for evaluator, seed in [(None, 1), (watching, 1), (None, 2)]
    )
    assert np.array_equal(fast.X, slow.X) and not np.array_equal(fast.X, other.X)
    assert np.array_equal(fast.history[5].pop.get("F"), slow.history[5].pop.get("F"))
    assert sizes == [20] * 15


def test_constraints_are_met_and_a_single_objective_is_minimised():
    constrained = minimize(get_problem("tnk"), MOGWO(30), ("n_eval", 1500), seed=1)
    assert len(constrained.G) > 5 and (constrained.G <= 0).all()
    assert minimize(get_problem("sphere", n_var=3), MOGWO(30), ("n_gen", 100), seed=1).F.min() < 1e-3


def test_a_pack_on_one_spot_and_objectives_that_are_not_numbers_do_no_harm():
    class Awkward(Problem):
        def _evaluate(self, x, out, *args, **kwargs):
            out["F"] = np.where(x[:, :1] > 0.5, np.nan, x)

    assert minimize(Awkward(2, 2, xl=0.0, xu=0.0), MOGWO(10), ("n_gen", 5), seed=1).F.tolist() == [[0, 0]]
    assert minimize(Awkward(2, 2, xl=0.0, xu=1.0), MOGWO(10), ("n_gen", 50), seed=1).F.max() < 0.01
    with pytest.raises(InputError, match="finite bounds"):
        minimize(Awkward(2, 2), MOGWO(10), ("n_gen", 5))
