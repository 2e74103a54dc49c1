"""What the content settles is read, and the rest is asked. Each way out is tested by following it."""

import bz2
import gzip
import lzma
import os
import re
import shlex
import zipfile

import numpy as np
import pandas as pd
import pytest
import scipy.io
from demo_sets import DEMO, FRONT, SA, XA, XB, A, B, lines, notes_on, sets_in
from known import ROOT
from user_files import save, workbook

from shipfront.common import MAX_TABLE_BYTES, read_unpacked
from shipfront.compare import score
from shipfront.formulation import bundled_front, save_front
from shipfront.formulation.fronts import open_gaps
from shipfront.heuristics import ScheduleProblem
from shipfront.instances import InputError, load_instance
from shipfront.pages import ratio_range

FILES = ROOT / "tests" / "data" / "results"
NAMES = ["cost", "co2", "unreliability"]
BOTH = np.vstack([A, B])
# Dominated rows, as in the log of a run.
LOG = ScheduleProblem(DEMO).evaluate(np.random.default_rng(1).random((11, 8)))


def table(points=BOTH, **columns):
    return pd.DataFrame(points, columns=NAMES).assign(**columns)


def ratios(*sets):
    return pytest.approx([score(points, FRONT).hypervolume_ratio for points in sets], abs=1e-6)


@pytest.fixture
def answers(shipfront):
    def follow(path):
        """The ratios that each way out of a file's question gives, by its options."""
        asked = shipfront("score", "demo", path)
        assert asked.status == 2
        options = re.findall(r", give (--[^;\n]+)", asked.err)
        outputs = [shipfront("score", "demo", path, "--json", *shlex.split(each)).json for each in options]
        return {
            each: [entry["hypervolume_ratio"] for entry in out["sets"]]
            for each, out in zip(options, outputs, strict=True)
        }

    return follow


@pytest.mark.parametrize(
    ("instance", "name", "wanted"),
    [
        ("demo", "snapshots.txt", None),
        ("demo", "min-max-rows.csv", [0.473625]),
        ("demo", "sets.xz", None),
        ("buffer-1", "single-precision.csv", None),
    ],
)
def test_files_that_release_1_1_0_got_wrong_are_read_without_a_mark(shipfront, instance, name, wanted):
    ran = shipfront("score", instance, FILES / name, "--json", "--strict")
    assert ran.status == 0 and min(entry["scored"] for entry in ran.json["sets"]) > 0
    assert not wanted or [entry["hypervolume_ratio"] for entry in ran.json["sets"]] == pytest.approx(wanted, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "title", "ratio", "groups"),
    [
        ("a-column-that-repeats.csv", "found_at", 1, 4),
        ("trials-with-a-method-column.csv", "generation_node", 0.509013, 2),
    ],
)
def test_files_that_release_1_1_0_split_are_asked_about(answers, name, title, ratio, groups):
    found = answers(FILES / name)
    assert found[f"--ignore-column {title}"] == pytest.approx([ratio], abs=1e-6)
    assert len(found[f"--sets {title}"]) == groups


STRETCHES = [1] * 6 + [2] * 5
ASKED = {
    "stretches of one front": table(island=STRETCHES),
    "one front and a stray point": table(np.vstack([BOTH, LOG[:1]]), island=[*STRETCHES, 2]),
    "names amid one front": table(source=[*"abab" * 2, *"aab"]),
    "a cycle through one front": table(worker=np.arange(11) % 4),
    "a flag": table(zulässig=[True, False] * 5 + [True]),
    "the phases of a log": table(LOG, phase=["initial"] * 3 + ["search"] * 8),
    "operators in a log": table(LOG, operator=["swap", "shift"] * 5 + ["swap"]),
    "a method for each trial": table(LOG, trial=range(11), method=["Sobol"] * 6 + ["GP"] * 5),
    "stages of one count": table(LOG, evaluations=range(5, 60, 5), stage=STRETCHES),
    "growing sets": table(np.vstack([A[:2], A[:4], A]), t=[100] * 2 + [200] * 4 + [300] * 6),
}


@pytest.mark.parametrize("kind", ASKED)
def test_a_column_with_two_readings_is_asked_about(answers, tmp_path, kind):
    frame = ASKED[kind]
    title, points = frame.columns[-1], frame[NAMES].to_numpy()
    wanted = {f"--sets {shlex.quote(title)}": ratios(*(points[frame[title] == each] for each in frame[title].unique()))}
    wanted |= {f"--{option} {shlex.quote(title)}": ratios(points) for option in ("ignore-column", "evaluations-column")}
    wanted |= {
        f"--keep-rows {shlex.quote(f'{title}={each}')}": ratios(points[frame[title] == each]) for each in frame[title]
    }
    found = answers(save(tmp_path, frame.to_csv(index=False)))
    assert len(found) >= 2 and found == {options: wanted[options] for options in found}


def test_variables_alone_are_simulated_to_see_whether_they_are_one_front(answers, tmp_path):
    frame = pd.DataFrame(np.vstack([XA, XB])).add_prefix("x").assign(island=STRETCHES)
    assert answers(save(tmp_path, frame.to_csv(index=False)))["--ignore-column island"] == ratios(BOTH)


def test_the_other_questions_are_answered_by_their_options(answers, tmp_path):
    two_pairs = answers(save(tmp_path, lines(np.column_stack([A[:5], B]))))
    assert two_pairs == {"--objectives 1,2,3": ratios(A[:5]), "--objectives 4,5,6": ratios(B)}
    two_shares = answers(save(tmp_path, lines(np.column_stack([A[:5, 2], B[:, 2], B[:, :2]]))))
    assert len(two_shares) == 2 and two_shares["--objectives 3,4,2"] == ratios(B)
    twice = answers(save(tmp_path, table(B, total_cost=2 * B[:, 0]).to_csv(index=False)))
    assert twice == {"--ignore-column total_cost": ratios(B), "--ignore-column cost": ratios(B * [2, 1, 1])}
    marks = answers(save(tmp_path, table(feasible=["x"] * 6 + [""] * 5).to_csv(index=False)))
    assert marks == {
        "--keep-rows feasible=x": ratios(A),
        "--keep-rows feasible=": ratios(B),
        "--ignore-column feasible": ratios(BOTH),
    }
    states = answers(save(tmp_path, table(status=["rejected"] * 6 + ["accepted"] * 5).to_csv(index=False)))
    assert states["--keep-rows status=accepted"] == ratios(B)
    bare = answers(save(tmp_path, lines(np.column_stack([np.arange(11) // 3 * 100, BOTH]))))
    assert bare["--ignore-column 1"] == bare["--evaluations-column 1"] == ratios(BOTH)
    foreign = answers(save(tmp_path, table(BOTH * [1.01, 1, 1], instance=[*"p" * 6, *"q" * 5]).to_csv(index=False)))
    assert foreign["--keep-rows instance=q"] == ratios(B * [1.01, 1, 1])
    sheets = answers(save(tmp_path, workbook(gen_10=A.tolist(), gen_20=B.tolist())))
    assert sheets == {"--sheet gen_20": ratios(B)}


ORDINARY = {
    "two runs' fronts": ("AA", table(np.vstack([A, A]), k=[*"pppppp", *"qqqqqq"])),
    "the same, sorted": ("AA", table(np.vstack([A, A]), k=[*"pppppp", *"qqqqqq"]).sort_values("cost")),
    "two populations": ("[5][5]", table(LOG[:10], mutation=[0.1] * 5 + [0.2] * 5)),
    "an index that starts again": ("AB", table(id=[*range(6), *range(5)], k=STRETCHES)),
    "a flag for the front": (
        "[17]",
        table(np.vstack([BOTH, A * [1.1, 1.1, 1]]), keep=[1] * 11 + [0] * 6).sample(frac=1, random_state=1),
    ),
    "ranks": ("[17]", table(np.vstack([BOTH, A * [2, 2, 1]]), tier=[0] * 11 + [1] * 6)),
    "members of generations": ("[11]", table(gen=STRETCHES, id=[*range(6), *range(5)])),
    "a measure": ("[11]", table(waits=[7, 3, 7, 9, 3, 3, 7, 9, 9, 3, 7])),
    "an algorithm called median": ("AB", table(algorithm=["median"] * 6 + ["max"] * 5)),
}


@pytest.mark.parametrize("kind", ORDINARY)
def test_an_ordinary_file_is_not_asked_about(tmp_path, kind):
    wanted, frame = ORDINARY[kind]
    assert sets_in(save(tmp_path, frame.to_csv(index=False))) == wanted


@pytest.mark.parametrize(
    ("title", "yes", "no"),
    [
        ("feasible", True, False),
        ("Is valid?", "yes", "no"),
        ("infeasible", 0.0, 1.0),
        ("verdict", "feasible", "infeasible"),
        ("CV", 0, 2.5),
        ("G2", -1, 3),
    ],
)
def test_rows_that_say_they_are_infeasible_are_not_scored(shipfront, tmp_path, title, yes, no):
    path = save(tmp_path, table(**{title: [no] * 6 + [yes] * 5}).sort_values("cost").to_csv(index=False))
    for options, wanted in ([], B), (["--ignore-column", title], BOTH):
        (entry,) = shipfront("score", "demo", path, "--json", *options).json["sets"]
        assert [entry["hypervolume_ratio"]] == ratios(wanted)


def test_that_holds_beside_schedules_too(shipfront, tmp_path):
    frame = pd.DataFrame(SA, columns=["vessels", "speed", *(f"tau{n}" for n in range(1, 7))]).assign(
        feasible=[0, 1] * 3
    )
    for path, ratio in (save(tmp_path, frame.to_csv()), ratios(A[1::2])), (FILES / "feasible-column.csv", ratios(B)):
        assert [
            entry["hypervolume_ratio"] for entry in shipfront("score", "demo", path, "--json").json["sets"]
        ] == ratio


def test_a_column_to_ignore_must_be_in_some_file(shipfront):
    files = [FILES / "a-column-that-repeats.csv", FILES / "pandas-default.csv"]
    assert shipfront("score", "demo", *files, "--ignore-column", "Found At").status == 0
    ran = shipfront("score", "demo", files[1], "--ignore-column", "found_at")
    assert ran.status == 2 and "no result file has a column 'found_at'" in ran.err


SUMMARIES = {
    "describe": pd.concat([table(B), table(B).describe()]).to_csv(),
    "labels last": pd.concat([table(B, name=""), table([B.min(axis=0)], name="ideal point")]).to_csv(index=False),
    "under a run's number": pd.concat([table(B, run=1), table([B.max(axis=0)], run="MAX")]).to_csv(index=False),
    "unknown labels": table([*B, B.mean(axis=0), B.min(axis=0)], Nr=[*"12345", "Mittel", "Kleinste"]).to_csv(
        index=False
    ),
    "no labels": f"{lines(B)}\n{lines([B.min(axis=0), B.max(axis=0)])}",
}


@pytest.mark.parametrize("kind", SUMMARIES)
def test_rows_that_sum_up_the_others_are_left_out_with_a_note(tmp_path, kind):
    path = save(tmp_path, SUMMARIES[kind])
    assert sets_in(path) == "B" and "as a summary" in notes_on(path)


@pytest.mark.parametrize("form", ["%s", "%.9g", "%.10f", "%.18e"])
def test_single_precision_is_no_fault_however_it_is_printed(shipfront, tmp_path, form):
    points = bundled_front(load_instance("buffer-1")).objectives.astype(np.float32)
    ran = shipfront("score", "buffer-1", save(tmp_path, lines(points, form)), "--json", "--strict")
    assert ran.status == 0 and ran.json["sets"][0]["share_found"] == 1


@pytest.mark.parametrize("end", [30, 120, -2])
@pytest.mark.parametrize(
    "text", [str(A.tolist()), table(A).to_json(), table(A).to_json(orient="records", lines=True)], ids=len
)
def test_json_that_is_cut_short_is_refused(tmp_path, text, end):
    for path in save(tmp_path, text[:end]), FILES / "cut-short.json":
        with pytest.raises(InputError, match="is cut short"):
            sets_in(path)


@pytest.mark.parametrize("library", [gzip, bz2, lzma])
def test_a_compressed_file_is_read_within_the_limit(tmp_path, library):
    packed = library.compress(f"{lines(A)}\n{lines(B)}{'#' * 2000}\n".encode())
    assert sets_in(save(tmp_path, packed)) == "AB"
    with pytest.raises(InputError, match="cut short"):
        sets_in(save(tmp_path, packed[:-20]))
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read_unpacked(path := save(tmp_path, packed), max_bytes=1000)
    # One argument limits both sizes. A sparse file shows that the reader passes the documented one.
    os.truncate(path, MAX_TABLE_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 1024 MiB"):
        sets_in(path)
    path.unlink()


def test_the_limit_on_rows_holds_for_arrays_before_they_are_unpacked(tmp_path):
    with zipfile.ZipFile(tmp_path / "F.npz", "w") as archive, archive.open("F.npy", "w") as stream:
        np.lib.format.write_array_header_1_0(stream, {"descr": "<f8", "fortran_order": False, "shape": (20_000_000, 3)})
    scipy.io.savemat(tmp_path / "F.mat", {"F": np.zeros((3, 5_000_001), dtype=np.int8)})
    for name in ("F.npz", "F.mat"):
        with pytest.raises(InputError, match="limit of 5,000,000 rows"):
            sets_in(tmp_path / name)


@pytest.mark.parametrize("text", [f"[{A.tolist()}, []]", f'{{"run1": {A.tolist()}, "run2": [], "tags": []}}'], ids=len)
def test_an_empty_list_among_runs_is_a_run(tmp_path, text):
    assert sets_in(save(tmp_path, text)) == "A[0]"


def test_layouts_that_only_their_content_shows(tmp_path):
    assert sets_in(save(tmp_path, lines(SA.T))) == "A"
    late = table(A).assign(late_calls=np.rint(A[:, 2] * DEMO.arrivals)).drop(columns="unreliability")
    assert sets_in(save(tmp_path, late.to_csv())) == "A"
    assert sets_in(save(tmp_path, workbook(demo=A.tolist(), tiny_1=B.tolist()))) == "A"
    assert sets_in(save(tmp_path, table(A, instance=["DEMO", "demo.", "in/demo.toml"] * 2).to_csv())) == "A"
    assert sets_in(save(tmp_path, table(A, **{"": range(6)}).to_csv(index=False))) == "A"
    with pytest.raises(InputError, match="holds no table"):
        sets_in(save(tmp_path, f"// a comment\n{table(A).to_json(orient='records')}"))
    # The instance's rows lie between the stretches that are sampled.
    other = table(np.tile(B / [2, 2, 1], (200, 1)), instance="tiny-1")
    assert sets_in(save(tmp_path, pd.concat([other[:25], table(A, instance="demo"), other]).to_csv(index=False))) == "A"


def test_an_uncertified_front_gives_the_range_of_the_true_ratio(shipfront, tmp_path):
    bounds = [
        bound.model_copy(update={"sea_fuel_tonnes": (bound.sea_fuel_tonnes or 0) * 0.99 or None})
        for bound in FRONT.bounds
    ]
    stopped = FRONT.model_copy(
        update={
            "bounds": tuple(bounds),
            "certified": False,
            "open_gaps": tuple(open_gaps(DEMO, FRONT.points, bounds, FRONT.gap)),
        }
    )
    save_front(stopped, tmp_path)
    command = ["score", "demo", save(tmp_path, lines(B)), "--reference", tmp_path / "front.json"]
    (entry,) = shipfront(*command, "--json").json["sets"]
    least, greatest = entry["true_hypervolume_ratio_least"], entry["true_hypervolume_ratio_greatest"]
    assert 0 < least < score(B, FRONT).hypervolume_ratio <= greatest
    assert f"truly {ratio_range(least, greatest)}" in shipfront(*command).out
