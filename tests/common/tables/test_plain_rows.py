from unittest import mock

from hypothesis import given, settings
from hypothesis import strategies as st

from shipfront.common.tables import reader as tables
from shipfront.common.tables.layout import Layout
from shipfront.common.tables.sheets import Sheet
from shipfront.instances import InputError

ODD = [
    "",
    " ",
    "true",
    "null",
    "NaN",
    "1e999",
    "9" * 400,
    "[1]",
    '"2"',
    '"a',
    "1,5",
    "1.5",
    "1 2",
    "1\t",
    "Total",
    "# x",
    "// x",
    "1.5D+01",
    "1D2",
]
CELLS = st.one_of(
    *[st.sampled_from(["0", "7", "-12", "1e-3", "1M25", "0M30000000000000004"])] * 4, st.sampled_from(ODD)
)


def read(lines, separator, mark, places):
    table = tables.Table(Sheet("file", None, lines), Layout(separator, 0, 4, (), {}), mark)
    try:
        rows = table.read({str(place): place for place in places}, {"first": 0, "second": 1, "last": 3})
    except InputError as error:
        return str(error)
    return {**vars(rows), "numbers": {name: column.tolist() for name, column in rows.numbers.items()}}


@settings(max_examples=300)
@given(
    st.lists(st.lists(CELLS, min_size=4, max_size=4) | st.lists(CELLS, max_size=5), min_size=1, max_size=3),
    st.sampled_from(",;\t "),
    st.sampled_from(".,"),
    st.sampled_from([(0, 1, 2, 3), (1, 2), (0, 2), (3,)]),
)
def test_the_fast_reader_gives_what_the_general_one_gives(rows, separator, mark, places):
    lines = [separator.join(row).replace("M", mark) for row in rows]
    with mock.patch.object(tables, "plain_numbers", return_value=None):
        general = read(lines, separator, mark, places)
    assert read(lines, separator, mark, places) == general


def test_aligned_columns_with_blank_lines_take_the_fast_way():
    with mock.patch.object(tables, "parse_numbers", side_effect=AssertionError):
        rows = read(["  1   2\t3 4 ", "", "", " 5 6 7 8", ""], " ", ".", (0, 1, 2, 3))
    assert (rows["lines"], rows["gaps"], rows["numbers"]["3"]) == ([1, 4], [1, 1, 2], [4, 8])


def test_rows_with_labels_and_decimal_commas_take_the_fast_way():
    with mock.patch.object(tables, "parse_numbers", side_effect=AssertionError):
        rows = read(["nsga2;1,5;2e3;a;", "mogwo;0,30000000000000004;-4;b;"], ";", ",", (1, 2))
    assert rows["numbers"] == {"1": [1.5, 0.1 + 0.2], "2": [2000, -4]} and rows["texts"]["last"] == ["a", "b"]


QUOTED = st.sampled_from(['"1"', '"a"', '"a b"', '" a"', '""', '"a""b"', 'a"b"', '"a"b', '"1,5"', '"a;b"', '"#"', "2"])


@settings(max_examples=300)
@given(st.lists(st.tuples(QUOTED, QUOTED, st.just("7"), QUOTED), min_size=1, max_size=2), st.sampled_from(",;\t "))
def test_quoted_cells_are_read_alike_by_both_readers(rows, separator):
    lines = list(map(separator.join, rows))
    with mock.patch.object(tables, "plain_numbers", return_value=None):
        general = read(lines, separator, ".", (2,))
    assert read(lines, separator, ".", (2,)) == general


def test_quoted_names_take_the_fast_way():
    with mock.patch.object(tables, "parse_numbers", side_effect=AssertionError):
        rows = read(['"1","my GA",1.5,"x"', '"2","NSGA II",2.5,"y"'], ",", ".", (2,))
    assert rows["numbers"] == {"2": [1.5, 2.5]} and rows["texts"]["second"] == ["my GA", "NSGA II"]
