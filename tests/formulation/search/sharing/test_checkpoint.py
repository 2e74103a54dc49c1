"""A proof that is killed, stopped or damaged goes on from its checkpoint, and ends with the known front."""

import dataclasses
import hashlib
import json
import pickle
import shutil
import subprocess
import sys

import numpy as np
import pytest
from both_searches import assert_is_the_front, compile_once, on_lagrangian, on_sums
from known import ROOT, known_front, known_instance

from shipfront.common import locked
from shipfront.formulation import Scope, load_front, solve
from shipfront.formulation.search.annealing import Annealing
from shipfront.formulation.search.buffer_sums import BufferSumNode
from shipfront.formulation.search.lagrangian import LagrangianNode
from shipfront.formulation.search.outer_approximation import ModelSearch, Node
from shipfront.formulation.search.proof import Proof
from shipfront.formulation.search.sharing import open_checkpoint
from shipfront.formulation.search.sharing.checkpoint import pack, unpack
from shipfront.formulation.search.tree import SearchSettings, SearchTree, SolveParams, front_of
from shipfront.formulation.solvers import StoppedError, StoppingCriterion, StopReason
from shipfront.instances import InputError, instance_from_dict, load_instance

STEADY = known_instance("three-calls")
FORMAT_1 = ROOT / "tests" / "data" / "checkpoints-format-1"
# Each child goes on from the checkpoint until it is killed, a seeded time after a seeded count of saves. It saves
# all the time, so some kills fall in the middle of a save.
KILLING = """
import itertools, os, pickle, random, signal, sys, threading
from known import known_instance
from shipfront.formulation import solve
from shipfront.formulation.search.sharing import Checkpoint
name, folder = sys.argv[1:]
settings = pickle.load(sys.stdin.buffer)
assert all(unit.load() for unit in settings.search.compile_units())
os.fsync = lambda _: None  # It only guards against a power cut, and is slow.
moments, save = random.Random(1), Checkpoint.save
for _ in range(3):
    saves = itertools.count(-moments.randrange(2, 6))
    killer = threading.Timer(moments.uniform(0, 0.02), lambda: os.kill(os.getpid(), signal.SIGKILL))
    Checkpoint.save = lambda *given: save(*given) or next(saves) or killer.start()
    if not os.fork():
        solve(known_instance(name), checkpoint=folder, _settings=settings)
        os._exit(0)
    print(os.waitstatus_to_exitcode(os.wait()[1]))
"""


def on_the_model(**settings):
    return SearchSettings(search=ModelSearch, **settings)


def stored_state(folder, instance):
    return unpack((folder / "service-1.proof").read_bytes().split(b"\n", 2)[2], instance)


def rewrite(path, change):
    """Change a file's header, and give it the right checksum."""
    _, header, packed = path.read_bytes().split(b"\n", 2)
    content = json.dumps(json.loads(header) | change).encode() + b"\n" + packed
    path.write_bytes(hashlib.sha256(content).hexdigest().encode() + b"\n" + content)


@pytest.mark.skipif(sys.platform != "linux", reason="It forks.")
@pytest.mark.parametrize(
    ("name", "searching"),
    [("nine-calls", on_the_model), ("five-calls-varying", on_sums), ("five-calls-catch-up", on_lagrangian)],
)
def test_a_proof_that_is_killed_again_and_again_ends_with_the_known_front(tmp_path, name, searching):
    settings = searching(
        seconds_between_saves=0.002, slice_seconds=0.002, first_annealing_turns=0, work_per_slice=20_000
    )
    command, support = [sys.executable, "-c", KILLING, name, tmp_path], ROOT / "tests" / "support"
    ran = subprocess.run(command, input=pickle.dumps(settings), cwd=support, capture_output=True, check=True)
    assert ran.stdout.split()[0] == b"-9" and set(ran.stdout.split()) <= {b"-9", b"0"} and not ran.stderr
    instance = known_instance(name)
    state = stored_state(tmp_path, instance)
    assert state.search_chosen and state.incumbents and (state.pruned or len(state.nodes) > 6)
    assert_is_the_front(instance, solve(instance, workers=2, checkpoint=tmp_path), known_front(name)["points"])
    assert [path.name for path in tmp_path.iterdir() if path.suffix != ".lock"] == ["service-1.proof"]


@pytest.mark.parametrize("searching", [on_sums, on_lagrangian])
def test_a_packed_state_comes_back_as_it_was(searching):
    instance = known_instance("five-calls-catch-up")
    first = Proof(
        SolveParams(instance, Scope(), 1e-6, True, searching(slice_seconds=0, work_per_slice=20_000)),
        StoppingCriterion(),
    )
    (root, *_) = first.tree.nodes
    first.run(0)
    state = first.tree.state()
    assert first.params.settings.search.node_type in first.tree.node_types
    state = dataclasses.replace(state, nodes=[root, *state.nodes], pruned={(4, 2): 1 / 3})
    back = unpack(pack(state), instance)
    assert (back.incumbents, back.pruned, back.search_chosen) == (state.incumbents, state.pruned, state.search_chosen)
    np.testing.assert_equal(*([dataclasses.asdict(node) for node in each.nodes] for each in (back, state)))


def test_a_finished_proof_is_not_searched_again(tmp_path, monkeypatch):
    front = solve(STEADY, checkpoint=tmp_path)
    monkeypatch.delattr(Proof, "run")
    assert solve(STEADY, checkpoint=tmp_path) == front and front.certified


@pytest.mark.parametrize(
    ("name", "node_type"),
    [("nine-calls-light", Node), ("five-calls-varying", BufferSumNode), ("five-calls-catch-up", LagrangianNode)],
)
def test_a_checkpoint_of_format_1_resumes_with_its_bounds(tmp_path, caplog, name, node_type):
    """Release 1.2.0 wrote each of these, and the front that it had when it was stopped."""
    compile_once()
    instance, stopped = known_instance(name), load_front(FORMAT_1 / name / "front.json")
    shutil.copy(FORMAT_1 / name / "service-1.proof", tmp_path)
    assert set(map(type, stored_state(tmp_path, instance).nodes)) == {node_type}
    tree = SearchTree(SolveParams(instance, Scope(), 1e-6, True))
    with open_checkpoint(tmp_path, instance, Scope(), 1e-6, True) as checkpoint:
        checkpoint.restore(tree, 1)
    restored = front_of(tree, StopReason.INTERRUPTED)
    assert restored.bounds == stopped.bounds and restored.objectives == pytest.approx(stopped.objectives, rel=1e-12)
    assert_is_the_front(instance, solve(instance, checkpoint=tmp_path), known_front(name)["points"])
    assert not caplog.text and [path.name for path in tmp_path.glob("service*")] == ["service-1.proof"]


def test_a_resumed_proof_goes_on_annealing(tmp_path, monkeypatch):
    compile_once()
    shutil.copy(FORMAT_1 / "five-calls-varying" / "service-1.proof", tmp_path)
    real, steps = Annealing.take_turn_if_due, []
    monkeypatch.setattr(Annealing, "take_turn_if_due", lambda *given: steps.append(real(*given)))
    assert solve(known_instance("five-calls-varying"), checkpoint=tmp_path).certified and steps


def test_the_release_that_wrote_a_file_does_not_matter_but_a_newer_format_is_refused_and_left_alone(tmp_path):
    whole, path = solve(STEADY, checkpoint=tmp_path), tmp_path / "service-1.proof"
    assert json.loads(path.read_bytes().split(b"\n")[1])["format"] == 1
    rewrite(path, {"release": "9.0"})
    assert solve(STEADY, time_limit=0, checkpoint=tmp_path) == whole
    rewrite(path, {"format": 2})
    before = path.read_bytes()
    with pytest.raises(InputError, match="has format 2, from shipfront 9.0, but this release reads format 1; upgrade"):
        solve(STEADY, checkpoint=tmp_path)
    assert path.read_bytes() == before


def test_with_too_many_nodes_the_closed_fleet_sizes_and_the_incumbents_are_kept(tmp_path, monkeypatch):
    instance, pop = known_instance("nine-calls"), SearchTree.pop

    def stop_once_a_fleet_size_is_closed(tree):
        if len(tree.open_fleet_sizes()) < len(Scope().fleet_sizes(instance)):
            raise StoppedError(StopReason.INTERRUPTED)
        return pop(tree)

    with monkeypatch.context() as patch:
        patch.setattr(SearchTree, "pop", stop_once_a_fleet_size_is_closed)
        stopped = solve(instance, checkpoint=tmp_path, _settings=SearchSettings(most_saved_model_legs=0)).stopped
    assert stopped == "interrupted"
    state = stored_state(tmp_path, instance)
    assert state.incumbents and 0 < len(state.nodes) < len(Scope().fleet_sizes(instance))
    assert_is_the_front(instance, solve(instance, checkpoint=tmp_path), known_front("nine-calls")["points"])


@pytest.mark.parametrize(
    ("instance", "arguments", "named"),
    [
        (load_instance("tiny-1"), {}, "instance"),
        (instance_from_dict({"format": 1, "name": "alone", "services": [STEADY.to_dict()]}), {}, "instance"),
        (STEADY, {"scope": Scope(max_late=0)}, "scope"),
        (STEADY, {"gap": 1e-3}, "gap"),
        (STEADY, {"reductions": False}, "choice of reductions"),
    ],
)
def test_the_checkpoint_of_another_proof_is_refused_and_left_alone(tmp_path, instance, arguments, named):
    solve(STEADY, time_limit=0, checkpoint=tmp_path)
    before = (tmp_path / "service-1.proof").read_bytes()
    with pytest.raises(InputError, match=rf"checkpoint of another {named} \(three-calls, the whole front, gap 1e-06"):
        solve(instance, checkpoint=tmp_path, **arguments)
    assert (tmp_path / "service-1.proof").read_bytes() == before


@pytest.mark.parametrize("damage", ["empty", "cut", "bit"])
def test_a_file_that_is_damaged_is_named_and_gives_no_bound(tmp_path, caplog, damage):
    whole = solve(STEADY, checkpoint=tmp_path)
    path = tmp_path / "service-1.proof"
    content = path.read_bytes()
    flipped = content[:500] + bytes([content[500] ^ 1]) + content[501:]
    path.write_bytes({"empty": b"", "cut": content[:-1], "bit": flipped}[damage])
    damaged = path.read_bytes()
    front = solve(STEADY, time_limit=0, checkpoint=tmp_path)
    assert not front.certified and front.bounds[0] == solve(STEADY, time_limit=0).bounds[0].model_copy(
        update={"late_to": front.bounds[0].late_to}
    )
    assert f"{path}: is damaged" in caplog.text
    assert front.points != whole.points
    assert [aside.read_bytes() for aside in tmp_path.glob("*.unused-*")] == [damaged]


def test_a_folder_that_is_in_use_is_refused(tmp_path):
    with locked(tmp_path), pytest.raises(InputError, match="another process"):
        solve(STEADY, checkpoint=tmp_path)


def test_a_full_disk_is_named_once_and_costs_neither_the_proof_nor_the_last_checkpoint(tmp_path, monkeypatch, caplog):
    def fsync(_):
        raise OSError(28, "No space left on device")

    solve(STEADY, time_limit=0, checkpoint=tmp_path)
    before = (tmp_path / "service-1.proof").read_bytes()
    monkeypatch.setattr("os.fsync", fsync)
    assert solve(STEADY, checkpoint=tmp_path, _settings=SearchSettings(seconds_between_saves=0.001)).certified
    assert caplog.text.count("No space left") == 1 and (tmp_path / "service-1.proof").read_bytes() == before


def test_a_network_keeps_a_file_for_each_distinct_service(tmp_path, monkeypatch):
    network = instance_from_dict({"format": 1, "name": "three", "services": ["tiny-1", "tiny-2", "tiny-1"]})
    stopped = solve(network, time_limit=0, checkpoint=tmp_path)
    assert stopped.stopped == "time_limit" and all(own.points for own in stopped.services)
    front = solve(network, checkpoint=tmp_path)
    assert front.certified and sorted(path.stem for path in tmp_path.glob("*.proof")) == ["service-1", "service-2"]
    monkeypatch.delattr(Proof, "run")
    assert solve(network, checkpoint=tmp_path) == front
