"""Files that other tools write themselves, with their default settings."""

import importlib.util
import json
import pickle
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
from demo_sets import XA, XB, A, B, notes_on, sets_in

from shipfront.compare import score
from shipfront.heuristics import ScheduleProblem, nsga2
from shipfront.instances import InputError, load_instance

FIRST, SECOND = (pd.DataFrame(each, columns=["price", "carbon", "late"]) for each in (A, B))


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def cell(*items):
    array = np.empty(len(items), dtype=object)
    for place, item in enumerate(items):
        array[place] = item
    return array


# A file's name starts with the sets that it holds.
WRITERS = {
    "A-plain.npy": lambda path: np.save(path, A),
    "A-single.npy": lambda path: np.save(path, A.T.astype(np.float32)),
    "A-variables.npy": lambda path: np.save(path, XA),
    "A-records.npy": lambda path: np.save(path, FIRST.to_records()),
    "AAA-stacked.npy": lambda path: np.save(path, [A, A, A]),
    "AB-padded.npy": lambda path: np.save(path, [A, [*B, [np.nan] * 3]]),
    "A-pymoo.npz": lambda path: np.savez(path, F=A, X=XA, G=np.zeros((6, 0)), CV=np.zeros((6, 1)), seed=3),
    "A-vectors.npz": lambda path: np.savez(path, cost=A[:, 0], co2=A[:, 1], late=A[:, 2]),
    "AB-numbered.npz": lambda path: np.savez_compressed(path, F1=A, X1=XA, F2=B, X2=XB),
    "AB-labelled.npz": lambda path: np.savez(path, F=np.vstack([A, B]), run=[1] * 6 + [2] * 5),
    "A-scipy.mat": lambda path: scipy.io.savemat(path, {"F": A.T, "X": XA.T, "n": 6}, do_compression=True),
    "A-version-4.mat": lambda path: scipy.io.savemat(path, {"F": A}, format="4"),
    "AB-cell.mat": lambda path: scipy.io.savemat(path, {"runs": cell(A, B)}),
    "A-turned.csv": FIRST.T.to_csv,
    "A-shuffled.csv": FIRST.iloc[[3, 1, 0, 5, 2, 4]].to_csv,
    "A-variables.csv": pd.DataFrame(XA).to_csv,
    "A-failed.csv": FIRST.reindex(range(7)).to_csv,
    "AB-joined.csv": pd.concat([FIRST, SECOND]).to_csv,
    "AB-merged-cells.xlsx": pd.concat({"x": FIRST, "y": SECOND}).to_excel,
    "A-columns.json": FIRST.to_json,
    "A-index.json": lambda path: FIRST.to_json(path, orient="index"),
    "A-split.json": lambda path: FIRST.to_json(path, orient="split"),
    "A-lines.jsonl": lambda path: FIRST.to_json(path, orient="records", lines=True),
    "AB-runs.json": lambda path: path.write_text(json.dumps([{"seed": 1, "F": each.tolist()} for each in (A, B)])),
}


@pytest.mark.parametrize("name", WRITERS)
def test_numpy_scipy_and_pandas(name):
    WRITERS[name](Path(name))
    assert sets_in(Path(name)) == name.partition("-")[0]


@pytest.mark.parametrize("multi_index", [False, True])
def test_optuna_with_a_failed_and_a_pruned_trial(multi_index):
    optuna = pytest.importorskip("optuna")
    study = optuna.create_study(directions=["minimize"] * 3, sampler=optuna.samplers.RandomSampler(1))
    for number, variables in enumerate([XA[0], *XA, XA[0]]):
        study.enqueue_trial({f"x{place}": value for place, value in enumerate(variables.tolist())})
        trial = study.ask()
        for place in range(len(variables)):
            trial.suggest_float(f"x{place}", 0, 1)
        state = {0: optuna.trial.TrialState.FAIL, 7: optuna.trial.TrialState.PRUNED}.get(number)
        study.tell(trial, None if state else A[number - 1].tolist(), state)
    study.trials_dataframe(multi_index=multi_index).to_csv("trials.csv")
    assert sets_in(Path("trials.csv")) == "A" and "2 failed trials" in notes_on(Path("trials.csv"))


@pytest.mark.parametrize("name", ["demo", "wen2024", "recovery-2"])
def test_pymoos_last_population_scores_alike_in_every_form(shipfront, name):
    from pymoo.optimize import minimize

    problem = ScheduleProblem(load_instance(name))
    population = minimize(problem, nsga2(pop_size=30), ("n_gen", 30), seed=1).pop
    arrays = {key: population.get(key) for key in ("X", "F", "G", "CV", "rank", "crowding")}
    np.savez("all.npz", **{key: array.astype(float) for key, array in arrays.items()})
    np.savetxt("X.txt", arrays["X"])
    np.savetxt("XFG.txt", np.hstack([arrays["X"], arrays["F"], arrays["G"]]))
    pd.DataFrame(np.hstack([arrays["F"], arrays["G"]])).to_csv("FG.csv")
    found = shipfront("score", name, "all.npz", "X.txt", "XFG.txt", "FG.csv", "--json").json["sets"]
    wanted = score(arrays["F"][arrays["CV"][:, 0] <= 0], problem.front).igd_plus
    assert [entry["igd_plus"] for entry in found] == pytest.approx([wanted] * 4)


def test_platypus():
    platypus = pytest.importorskip("platypus")
    problem = platypus.Problem(8, 3)
    solutions = [platypus.Solution(problem) for _ in A]
    for solution, variables, objectives in zip(solutions, XA.tolist(), A.tolist(), strict=True):
        solution.variables[:], solution.objectives[:] = variables, objectives
    platypus.save_objectives("set.txt", solutions)
    platypus.save_json("set.json", solutions)
    assert sets_in(Path("set.txt")) == sets_in(Path("set.json")) == "A"


def test_jmetalpy():
    writing = pytest.importorskip("jmetal.util.solution")
    from jmetal.core.solution import FloatSolution

    solutions = [FloatSolution([0.0] * 8, [1.0] * 8, 3) for _ in A]
    for solution, variables, objectives in zip(solutions, XA.tolist(), A.tolist(), strict=True):
        solution.variables, solution.objectives = variables, objectives
    writing.print_function_values_to_file(solutions, "out/FUN")
    writing.print_variables_to_file(solutions, "out/VAR")
    assert sets_in(Path("out/FUN")) == sets_in(Path("out/VAR")) == "A"


@pytest.mark.parametrize("version", ["v7", "v7.3"])
def test_platemos_objects_give_the_last_population_or_name_the_extra(monkeypatch, version):
    matio = pytest.importorskip("matio")
    from matio.utils.matclass import MatlabOpaque, MatlabOpaqueArray

    def population(objectives, variables):
        empty = {"con": np.zeros((1, 1)), "add": np.zeros((0, 0))}
        fields = [{"dec": x[None], "obj": f[None], **empty} for f, x in zip(objectives, variables, strict=True)]
        return MatlabOpaqueArray(cell(*(MatlabOpaque(each, "SOLUTION") for each in fields))[None], "SOLUTION")

    result = cell(np.array([[100.0]]), population(B, XB), np.array([[200.0]]), population(A, XA)).reshape(2, 2)
    matio.save_to_mat("run.mat", {"result": result}, version=version)
    assert sets_in(Path("run.mat")) == "A"
    monkeypatch.setattr(importlib.util, "find_spec", lambda _: None)
    with pytest.raises(InputError, match=r"shipfront\[matlab\]"):
        sets_in(Path("run.mat"))


OCTAVE = """
load given.mat; n = 3; handle = @(x) x + n; range = 1:5; runs = {A, B}; pages = cat(3, A, A);
results = struct('F', {A, B}, 'X', {XA, XB});
for i = 1:6, pop(i).Position = XA(i, :); pop(i).Cost = A(i, :)'; pop(i).Best.Cost = A(i, :)'; pop(i).Set = []; end
save A-workspace.mat A XA n handle range
save -ascii A-ascii.txt A
dlmwrite('A-turned.txt', [XA A]', '\\t');
for form = {'-text', '-v7'}
  save(form{1}, ['AB-cell' form{1} '.mat'], 'runs');
  save(form{1}, ['AB-structures' form{1} '.mat'], 'results');
  save(form{1}, ['A-population' form{1} '.mat'], 'pop');
  save(form{1}, ['AA-pages' form{1} '.mat'], 'pages');
end
"""


@pytest.mark.skipif(not shutil.which("octave"), reason="Octave is not installed")
def test_octave():
    scipy.io.savemat("given.mat", {"A": A, "B": B, "XA": XA, "XB": XB})
    subprocess.run(["octave", "--norc", "--quiet", "--eval", OCTAVE], check=True, capture_output=True)
    found = {path.name: sets_in(path) for path in Path().glob("A*")}
    assert len(found) == 11 and found == {name: name.partition("-")[0] for name in found}


def test_one_variable_can_be_chosen():
    np.savez("runs.npz", first=A, second=B)
    assert sets_in(Path("runs.npz"), sheet="second") == "B"
    with pytest.raises(InputError, match="has no variable 'third', but first, second"):
        sets_in(Path("runs.npz"), sheet="third")


class Marker:
    """Leaves a file behind if it is unpickled."""

    def __reduce__(self):
        return Path.touch, (Path("unpickled"),)


def test_nothing_is_unpickled():
    np.save("objects.npy", cell(Marker(), A))
    np.save("fields.npy", np.array([(1.0, Marker())], dtype=[("cost", float), ("object", object)]))
    Path("result.pkl").write_bytes(pickle.dumps(Marker()))
    for name in ("objects.npy", "fields.npy", "result.pkl"):
        with pytest.raises(InputError, match="can run code"):
            sets_in(Path(name))
    np.savez("mixed.npz", F=A, settings=cell(Marker()))
    assert sets_in(Path("mixed.npz")) == "A" and "settings holds pickled" in notes_on(Path("mixed.npz"))
    assert not Path("unpickled").exists()


@pytest.mark.parametrize("name", ["A-plain.npy", "A-pymoo.npz", "A-scipy.mat", "A-columns.json"])
def test_a_file_that_is_cut_short_is_refused_by_name(name):
    WRITERS[name](path := Path(name))
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(InputError, match=name):
        sets_in(path)
