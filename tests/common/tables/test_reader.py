"""What all readers of users' tables share: how cells are split, and which cells of a workbook can be trusted."""

import io
import math
import zipfile

import pytest
from user_files import save, workbook

from shipfront.common.tables import TableOptions, open_table, spellings
from shipfront.instances import InputError

NAMES = spellings(port="name port_name", distance="nm distance_nm", handling="")


@pytest.fixture
def opened(tmp_path):
    return lambda content: open_table(save(tmp_path, content), NAMES, "a table", TableOptions())


def read(table):
    places = table.layout.columns
    rows = table.read({"distance": places["distance"]}, {"port": places["port"]}, blanks=True)
    return rows.texts["port"], rows.numbers["distance"].tolist()


def with_saved(book, cell):
    """The workbook with this XML in place of the end of its first formula's cell, as another program saves it."""
    source, stream = zipfile.ZipFile(io.BytesIO(book)), io.BytesIO()
    with zipfile.ZipFile(stream, "w") as target:
        for name in source.namelist():
            text = source.read(name).decode().replace("<v></v>", "<v/>").replace("<v />", "<v/>")
            target.writestr(name, text.replace("><f>2*3</f><v/>", cell))
    return stream.getvalue()


@pytest.mark.parametrize("separator", ["\t", ",", ", ", "; ", " | ", " \t "])
def test_cells_with_spaces_are_split_at_the_separator_alone(opened, separator):
    rows = [["Port name", "ETA", "Distance (NM)", "handling"], ["New York", "Mon 08:00", "481", "36"]]
    assert read(opened("".join(separator.join(row) + "\n" for row in rows))) == (["New York"], [481])


def test_a_single_title_of_two_words_is_one_column(opened):
    assert opened("Port name\nNew York\n").read({}, {"port": 0}).texts == {"port": ["New York"]}


@pytest.mark.parametrize("line", ["my best run,1.5,2", "2026-01-02 03:04:05 UTC,1.5,2", "a b c, 1.5, 2"])
def test_a_bare_row_with_commas_is_not_split_at_its_spaces(opened, line):
    assert opened(line).read({"x": 1, "y": 2}, {}).numbers == {"x": [1.5], "y": [2]}


@pytest.mark.parametrize("header", ["distance handling\tnote", "# distance, handling, note"])
def test_spaces_part_a_header_where_they_part_the_numbers_below(opened, header):
    table = opened(f"{header}\n1.5 2\t3\n")
    assert table.read(table.layout.columns, {}).numbers == {"distance": [1.5], "handling": [2]}


@pytest.mark.parametrize(("row", "cell"), [(["A", "=2*3"], "B2"), (["=2*3", 6], "A2"), (["=2*3", "=2*3"], "A2")])
def test_a_formula_without_a_saved_value_is_refused_by_its_cell(opened, row, cell):
    with pytest.raises(InputError, match=f"line 2: .*cell {cell} has a formula without a saved value"):
        read(opened(workbook(Sheet=[["port", "distance"], row])))


def test_the_zero_that_xlsxwriter_saves_for_every_formula_is_no_value(opened):
    book = with_saved(workbook(Sheet=[["port", "distance"], ["A", "=2*3"]]), "><f>2*3</f><v>0</v>")
    with pytest.raises(InputError, match="cell B2 has a formula without a saved value"):
        read(opened(book))


def test_formulas_that_are_saved_or_not_read_do_no_harm(opened):
    book = workbook(Sheet=[["port", "distance", "note"], ["A", "=2*3", "=1+1"], ["Total", "=SUM(B2)"]])
    assert read(opened(with_saved(book, "><f>2*3</f><v>6</v>"))) == (["A"], [6])
    assert math.isnan(read(opened(with_saved(book, ' t="str"><f>2*3</f><v></v>')))[1][0])


def test_columns_that_were_read_as_text_are_parsed_with_the_files_decimal_mark(opened):
    table = opened("port;distance;handling\nA;1.200;\nB;7;2,5\n")
    rows = table.read({}, {"distance": 1, "handling": 2}, blanks=True)
    numbers = table.parse(rows, rows.texts)
    assert numbers["distance"].tolist() == [1200, 7] and math.isnan(numbers["handling"][0])
