import io
import zipfile

import moocore
import numpy as np
import pytest
from known import known_instance
from user_files import FORMS, save, table_text, workbook

from shipfront.common import MAX_TABLE_BYTES
from shipfront.common.tables import TableOptions
from shipfront.compare.external import ResultOptions, read_results
from shipfront.instances import InputError

INSTANCE = known_instance("three-calls")
HEADER = ["cost_usd", "co2_tonnes", "unreliability"]
POINTS = [[49359919.65, 167701.125, 0.75], [62201893, 168172.5, 0], [62137456.5, 167719, 0.5]]
ROW = "5e7,1.7e5,0.5\n"
NAMED = "cost_usd,co2_tonnes,unreliability\n"


@pytest.fixture
def read(tmp_path):
    def sets(content, **settings):
        tables = read_results(save(tmp_path, content), INSTANCE, ResultOptions(**settings))
        columns = [(table, np.column_stack([table.values[name] for name in HEADER])) for table in tables]
        return [objectives[each.rows].tolist() for table, objectives in columns for each in table.sets.values()]

    return sets


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_table_gives_the_same_points(read, form):
    assert read(FORMS[form]([HEADER, *POINTS])) == [POINTS]


@pytest.mark.parametrize(
    "content",
    [
        table_text(POINTS),
        table_text(POINTS, " ").replace("\n", " \n"),
        table_text(POINTS, "\t").replace("\n", "\t\n"),
        table_text(POINTS).replace(",", ", "),
        table_text(POINTS).replace("\n", "\r\r\n"),
        table_text(POINTS, ";").replace(".", ","),
        table_text(POINTS, " ").replace(".", ","),
        "".join(f"   {a:.12e}   {b:.12e}\t{c:.7e}\n" for a, b, c in POINTS),
        "NSGA-II run 1\n" + table_text(POINTS, " "),
        "Cost\n" + table_text(POINTS),
        "% made by PlatEMO\n# 100 200 300\n" + table_text(POINTS, " "),
        "# cost co2 unreliability\n" + table_text(POINTS, " "),
        table_text([["f1", "f2", "f3"], *POINTS]),
        table_text([["", *HEADER], *([index, *point] for index, point in enumerate(POINTS))]),
        table_text([HEADER, *([a, b, f"{c:.0%}"] for a, b, c in POINTS)]),
        table_text([["COST ($)", "CO₂ (tons)", "SU (%)"], *([a, b, 100 * c] for a, b, c in POINTS)]),
        workbook(Sheet=POINTS),
        workbook(Sheet=[[], *([None, *point] for point in POINTS)]),
    ],
    ids=lambda _: "",
)
def test_what_other_programs_save_gives_the_same_points(read, content):
    assert read(content) == [POINTS]


def test_sets_are_parted_as_moocore_parts_them(read, tmp_path):
    sets = read("# first\n5e7 2e5 0.5\n6e7 4e5 0\n\n\n7e7 3e5 0.25\n# third\n8e7 2e5 1\n\n")
    theirs = moocore.read_datasets(tmp_path / "table.csv")
    assert sets == [theirs[theirs[:, 3] == number, :3].tolist() for number in (1, 2, 3)]
    np.savetxt(tmp_path / "matrix.txt", theirs)
    assert read((tmp_path / "matrix.txt").read_text()) == sets


def test_a_run_column_a_repeated_header_and_a_sheet_each_make_a_set(read):
    first, second, third = POINTS
    assert read([["Run", *HEADER], [7, *first], [2, *second], [], [7, *third]]) == [[first, third], [second]]
    assert read([HEADER, first, HEADER, second, third]) == [[first], [second, third]]
    assert read(workbook(A=[HEADER, first], B=[HEADER, second])) == [[first], [second]]


def test_blank_lines_part_sets_or_not_as_the_user_says(read):
    first, second, _ = POINTS
    assert read([HEADER, first, [], second], split_at_blanks=True) == [[first], [second]]
    assert read([first, [], second], split_at_blanks=False) == [[first, second]]


@pytest.mark.parametrize("line", ["carbon price late", "abc def 0.5"])
def test_words_above_bare_columns_are_not_passed_over_in_silence(tmp_path, line):
    (table,) = read_results(save(tmp_path, f"{line}\n5e7 2e5 0\n"), INSTANCE, TableOptions())
    assert f"{line!r} is taken for a caption" in table.notes[0]


@pytest.mark.parametrize(("content", "line"), [(NAMED + ROW + "NaN,1,0\n", 3), ("nan nan nan\n5e7 1.7e5 0.5\n", 1)])
def test_a_failed_trial_is_left_out_with_a_note(tmp_path, content, line):
    (table,) = read_results(save(tmp_path, content), INSTANCE)
    assert table.values["cost_usd"].tolist() == [5e7]
    assert table.notes[-1].endswith(f"1 failed trial is left out: line {line}")


@pytest.mark.parametrize("content", [NAMED, "", "\n", "\ufeff", '""\n', "[]", '{"result": []}', "# Version=5\n//\n#\n"])
def test_a_file_without_rows_is_an_empty_set(read, content):
    assert read(content) == [[]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (NAMED + ROW + "#N/A,1,0\n", "line 3: cost_usd: must be a finite number"),
        (NAMED + ROW + "######,1,0\n", "line 3: cost_usd: must be a finite number"),
        (NAMED + ROW + "\n1,,0\n", "line 4: co2_tonnes: is missing"),
        (NAMED + ROW * 5000 + "1,1,1.5\n", "line 5002: unreliability: must be from 0 to 1"),
        (NAMED + ROW * 5000 + "1,x,1\n", "line 5002: co2_tonnes"),
        (NAMED + ROW + "-1,1,0\n", "line 3: cost_usd: must be from 0"),
        (NAMED + ROW + "1,1\n", "line 3: has 2 cells, and the header has 3: a cell is missing"),
        (NAMED + "49,359,919,167701,0\n", "a number has a comma and no quotation marks"),
        ("abc,2e5,0\n" + ROW, "line 1: cost_usd"),
        (",2e5,0\n" + ROW, "line 1: cost_usd: is missing"),
        ("1 2\n3 4\n", "has 2 columns and no header"),
        ("carbon,price,late\n1,1,0\n", "has the columns carbon, price, late"),
        ("0.2 0.7 0.1\n0.6 0.1 0.4\n", "name the objectives with --objectives"),
        ("cost (M$),co2,unreliability\n50,1.7e5,0.5\n", "none looks like cost_usd:"),
        ("cost,co2,unreliability (%)\n" + ROW, "says percent, but no value is above 1"),
        ("cost;co2;unreliability\n49359919;167.701;0\n", "line 2: co2_tonnes: '167.701' is ambiguous"),
        ("run," + NAMED + "1," + ROW + "," + ROW, "line 3: run: is missing"),
        ("vessels,speed,transit_hours_1,transit_hours_2\n2,20,1,1\n", "the instance has 3 calls"),
        ("vessels,tau1,tau2,tau3\n2,1,1,1\n", "needs the column speed_knots"),
        ("1," * 60_000, "longer than the limit"),
        ((ROW + "\n") * 10_001, "10,001 sets"),
        (b"MATLAB 5.0 MAT-file\0", "cannot be read as a MAT-file"),
        (workbook(Sheet=POINTS)[:900], "cannot be read as an xlsx workbook"),
        (workbook(Sheet=[HEADER, [], [1, None, 0]]), "sheet Sheet: line 3: co2_tonnes: is missing"),
    ],
    # A workbook holds the time at which it was made, and the ids must be the same in every test process.
    ids=lambda value: "bytes" if isinstance(value, bytes) else repr(value)[-40:],
)
def test_a_doubtful_file_is_refused_with_its_line_and_cause(read, content, message):
    with pytest.raises(InputError) as refusal:
        read(content)
    assert "table.csv" in str(refusal.value) and message in str(refusal.value)


def test_a_workbook_that_unpacks_past_the_limit_is_refused(read):
    book = io.BytesIO(workbook(Sheet=POINTS))
    with zipfile.ZipFile(book, "a") as archive:
        archive.writestr("xl/media/image1.png", b"")
        archive.getinfo("xl/media/image1.png").file_size = MAX_TABLE_BYTES  # The size that the archive declares.
    with pytest.raises(InputError, match="unpacks to more than the limit of 1024 MiB"):
        read(book.getvalue())
