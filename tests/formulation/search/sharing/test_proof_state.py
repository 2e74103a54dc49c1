"""A proof that is paused, copied and split still ends with the known front."""

import dataclasses

import pytest
from both_searches import on_lagrangian, on_sums
from known import known_front, known_instance

from shipfront.formulation import Scope
from shipfront.formulation.search.proof import Proof
from shipfront.formulation.search.sharing.checkpoint import pack, unpack
from shipfront.formulation.search.tree import SearchTree, SolveParams
from shipfront.formulation.solvers import StoppingCriterion


@pytest.mark.parametrize("searching", [on_sums, on_lagrangian])
def test_each_open_node_can_be_proven_apart_from_the_others(searching):
    name, settings = "five-calls-catch-up", searching(unaided=True, work_per_slice=20_000, slice_seconds=0)
    params = SolveParams(known_instance(name), Scope(), 1e-6, True, settings)
    first = Proof(params, StoppingCriterion())
    for _ in range(3):
        first.run(0)
    state = unpack(pack(first.tree.state()), params.instance)
    assert state.search_chosen and len(state.nodes) > 1 and settings.search.node_type in first.tree.node_types
    whole = SearchTree(params)
    whole.absorb(dataclasses.replace(state, nodes=[]))
    for node in state.nodes:
        part = Proof(params, StoppingCriterion(), 2)
        part.tree.absorb(whole.state())
        part.tree.replace_nodes([node])
        part.run()
        whole.absorb(part.tree.state())
    assert not len(whole)
    for point in known_front(name)["points"]:
        vessels, late_calls, tonnes = point["vessels"], point["late_calls"], point["sea_fuel_tonnes"]
        assert whole.incumbents[vessels, late_calls].sea_fuel_tonnes == pytest.approx(tonnes, rel=1e-6)
        assert first.tree.lower_bounds()[vessels].at(late_calls) <= tonnes * (1 + 1e-7)
        assert whole.lower_bounds()[vessels].at(late_calls) == pytest.approx(tonnes, rel=1e-6)
