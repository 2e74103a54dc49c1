import pytest
from known import known_instance

from shipfront.formulation import Scope
from shipfront.formulation.fronts.dominance import Staircase
from shipfront.formulation.minlp.legs import Legs
from shipfront.formulation.search.outer_approximation.branching import Pseudocosts
from shipfront.formulation.search.outer_approximation.node import ParentBranching, root_node

# Above a bound of 100 t the gaps are 30% (no point yet) at 0 late calls, 20% at 1 and 2, 10% at 3 and 4, then none.
CUTOFFS = Staircase([(1, 120.0), (3, 110.0), (5, 90.0)])


def half(side, bound_tonnes, fewest_late):
    node = root_node(Legs(known_instance("three-calls"), Scope(), fold=False), 2)
    node.origin, node.bound_tonnes, node.fewest_late = ParentBranching(1, side, 100.0, 0), bound_tonnes, fewest_late
    return node


def test_a_binary_weighs_the_product_of_what_its_two_halves_took_off_the_open_gaps():
    pseudocosts = Pseudocosts(3, most_late=8)
    pseudocosts.learn(half(0, 100.0, 2), CUTOFFS, branched=True)
    pseudocosts.learn(half(1, 100.0, 0), CUTOFFS, branched=False)
    assert pseudocosts.weights == pytest.approx([0.25, (0.5 + 0.5 / 0.9) / 2 * (0.5 + 1) / 2, 0.25])


def test_a_split_that_never_gains_keeps_some_weight_so_that_it_can_still_be_chosen():
    pseudocosts = Pseudocosts(3, most_late=8)
    for side in [0, 1] * 50:
        pseudocosts.learn(half(side, 100.0, 0), CUTOFFS, branched=True)
    assert 0 < pseudocosts.weights[1] < 1e-3
