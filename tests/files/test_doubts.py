"""Labels, totals and comments are told from values, or the option that tells them is named."""

import logging

import numpy as np
import pytest

from crossbreed.errors import InputError
from crossbreed.files import InputFile, blocks, parse_table, read_cells, read_matrix

VALUES = [[1.5, 2], [3, 4.25], [5, 7]]


@pytest.fixture
def save(tmp_path):
    def save(text, **options):
        (tmp_path / "a.csv").write_text(text, encoding="utf-8")
        return InputFile(tmp_path / "a.csv", **options)

    return save


def table(header, *labels, below=""):
    rows = (f"{label},{a:g},{b:g}\n" for label, (a, b) in zip(labels, VALUES, strict=True))
    return header + "\n" * bool(header) + "".join(rows) + below


TREES = "oak", "elm", "ash"


@pytest.mark.parametrize(
    "text",
    [
        table("", *TREES),
        table("tree,a,b", "oak", "17", "ash"),
        table("tree,a,b", '"oak, red"', '"elm\nold"', '"5"" ash"'),
        table("tree,a,b", "oak", '"12"" pipe"', "50% ash"),
        table("when,a,b", "31.01.2024", "01.02.2024", "02.02.2024"),
        table("", "2024-01-31 10:00", "2024-01-31 11:00", "2024-01-31 12:00"),
        table("Date,a,b", 45000, 45001, 45002),
        table("SampleID,a,b", 17, 4, 4),
        table("", 20240130, 20240131, 20240201),
        table("day,a,b", "1/5", "1/6", "1/7"),
        table("year,a,b", 2019, 2020, 2021),
        table("#,a,b", 1, 2, 3),
        table("name,a,b", "#1", "#2", "#3"),
        table("name,a,b", "#1", "elm", "#ff00aa"),
        table("", "#1", "elm", "ash"),
        table("country,2019,2020", *TREES),
        table("tree,2019,2020", *TREES),
        table("sample,400.5,401", *TREES),
        table("Exported,2024\nRows,3\n\ntree,a,b\n,m,kg", *TREES),
        table("tree,a,b", *TREES, below="Total,9.5,13.25\n"),
        table("tree,a,b", *TREES, below="\nSumme:,9.5,\n"),
        table("tree,a,b", *TREES, below="Mean,3.17,4.42\nMax,5,7\n"),
        table("tree,a,b", *TREES, below="\nSource: survey of 2024,,\n"),
        table("tree,a,b", "oak", "elm", "Max"),
        table("quality,a,b", "average", "good", "average"),
        "tree,a,b\nTotal,9.5,13.25\n" + table("", *TREES),
        "tree,a,b,Total\noak,1.5,2,3.5\nelm,3,4.25,7.25\nash,5,7,12\nTotal,9.5,13.25,22.75\n",
        "a,b,notes\n1.5,2,\n3,4.25,checked twice\n5,7,\n",
        "a,b,notes\n1.5,2,\n3,4.25,\n5,7,\n",
        "1.5,2\n3,4.25,checked\n5,7\n",
        "a b\n1.5 2\n#9 9\n3 4.25\n5 7\nTotal 9.5 13.25\n",
        "tree;a;b\nPlot 1 of 2;1,5;2\nPlot 2 of 2;3;4,25\nPlot 3 of 4;5;7\n",
        "| a | b |\n|---|---|\n| 1.5 | 2 |\n| 3 | 4.25 |\n| 5 | 7 |\n",
    ],
)
def test_only_the_values_are_read(save, text):
    assert read_matrix(save(text)).values.tolist() == VALUES


@pytest.mark.parametrize(
    ("text", "option", "rows"),
    [
        ("0,1,2\n.5,1.5,2.5\n3.5,1.5,0.5\n", "header", (2, 3)),
        ("0,1,2\n5,1,2\n3,1,0\n7,7,7\n", "header", (3, 4)),
        ("Thing,10,20,30\nA,4.5,5.5,6.5\nB,1.5,0.5,1.5\n", "header", (2, 3)),
        ("2019,2020,2021\n5,1,2\n3,1,0\n", "header", (2, 3)),
        (table("tree,a,b", "oak", "#elm", "ash"), "comments", (2, 3)),
        (table("tree,a,b", "% oak", "elm", "ash"), "comments", (2, 3)),
        (table("id,a,b", 1, 2, "#3"), "comments", (2, 3)),
        (table("brand,a,b", "Esso", "Shell", "Total"), "totals", (2, 3)),
        (table("tree,a,b", *TREES, below=",9.5,13.25\n"), "totals", (3, 4)),
        ("1.5,2\n3,4.25\n5,7\n9.5,13.25\n", "totals", (3, 4)),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(save, text, option, rows):
    with pytest.raises(InputError, match=f"--{option} .*--no-{option}"):
        read_matrix(save(text))
    found = [len(read_matrix(save(text, **{option: said})).values) for said in (True, False)]
    assert tuple(found) == rows


def test_the_decimal_mark_can_be_named(save):
    with pytest.raises(InputError, match="--decimal"):
        read_matrix(save("1,234;5\n6;7\n"))
    found = [read_matrix(save("1,234;5\n6;7\n", decimal=mark)).values[0, 0] for mark in ",."]
    assert found == [1.234, 1234]


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n12 mm,1\n13 mm,2\n",
        "a,b\n1,$5\n2,$6\n",
        "a,b\n1,45%\n2,50%\n",
        "a,b\n1,1+2j\n2,3-1j\n",
        "a,b,c\n1,abc,def\n4,5,6\n7,8,9\n",
        "[1, 2, 3]\n[4, 5, 6]\n",
        "1,2,3;\n4,5,6;\n",
        "a,b\n1,5,2,5\n4,5,5,5\n",
        "A 1 2 3\nB 4 5 6\n\nC 8 9 x\n",
        "a,b\n1,NA\n2,NA\n",
        "tree,a,b\noak,1,2\nelm,3,4\nash,,\n",
        "tree,a,b\noak,,\nelm,3,4\nash,5,6\n",
        "tree,a,b\noak,tbd,tbd\nelm,3,4\nash,5,6\n",
        'tree,a,b\n",1,2\n",3,4\nash,5,6\n',
        "a,b,c\n" + "1,2,\n" * 300 + "1,2,3\n",
    ],
)
def test_faulty_numbers_are_not_taken_for_labels(save, text):
    with pytest.raises(InputError, match=r"line \d+"):
        read_matrix(save(text))


def test_what_was_read_is_logged(save, caplog):
    with caplog.at_level(logging.INFO, "crossbreed.files"):
        read_matrix(save(table("id,a,b", 1, 2, 3, below="Total,9.5,13.25\n")))
    assert "3 x 2; columns a, b; `id` ignored; line 5 ('Total') left out" in caplog.text


def test_chosen_columns_are_read_whatever_their_names(save):
    text = table("id,a,b", 1, 2, 3)
    assert read_matrix(save(text, columns="0-")).names == ("id", "a", "b")
    assert read_matrix(save(text, columns="B,0")).values.tolist() == [[2, 1], [4.25, 2], [7, 3]]


def test_columns_go_with_the_rows_of_their_name(save):
    values, names = read_matrix(save("b,a,who\n1,2,a\n3,1,b\n"))
    assert (values.tolist(), names) == ([[2, 1], [1, 3]], ("a", "b"))
    assert read_matrix(save("year,a\n1,2\n2,9\n")).names == ("year", "a")


@pytest.mark.parametrize(
    ("row", "separator", "decimal"),
    [
        ('"oak, red","1.5","2"', ",", "."),
        ('oak,"1,5",2', ",", ","),
        ('"oak", "1.5", "2",', ",", "."),
        ("31.01.2024;1,5;2", ";", ","),
    ],
)
def test_quotes_and_labels_go_the_fast_way(row, separator, decimal):
    found = blocks.plain_numbers(f"{row}\n" * 2, separator, 3, [2, 1], decimal)
    assert found.tolist() == [[2, 1.5]] * 2


def test_grouped_digits_go_the_fast_way_only_if_they_are_groups():
    assert blocks.plain_numbers('"1,234.5",2\n', ",", 2, [0], ".").tolist() == [[1234.5]]
    assert blocks.plain_numbers('"1,23",2\n', ",", 2, [0], ".") is None


@pytest.mark.parametrize("row", ["oak,1", "oak,1,2,3", '"oak,1,2', "oak,1_0,2"])
def test_a_slip_deep_in_a_long_table_is_found(row):
    rows = "elm,1,2\n" * 300
    with pytest.raises(InputError, match="line 302"):
        parse_table(f"tree,a,b\n{rows}{row}\n{rows}").numbers(["a", "b"])


def test_a_long_table_keeps_its_odd_rows_and_loses_its_totals(save):
    rows = "elm,1,2\n" * 300
    text = f"tree,a,b\n{rows}#7,5,6\n{rows}Total,905,1806\n{rows}"
    np.testing.assert_array_equal(read_matrix(save(text)).values.sum(axis=0), [905, 1806])


@pytest.mark.parametrize("expected", [(), ("ID", "value")])
@pytest.mark.parametrize(
    "text",
    [
        "id,kind,value\n1,red oak,0.5\n#2,Total,\n",
        "Trials of May, first half\n\nid;kind;value\n1;red oak;0,5\n;;\n#2;Total\n",
        'sep=,\n"id","kind","value",\n1, red oak ,"0,5",\n#2,Total,,\n',
        "id\tkind\tvalue\n1\tred oak\t5E-1\n#2\tTotal\t\n",
    ],
)
def test_a_sheet_gives_every_row_as_text(save, text, expected):
    sheet = read_cells(save(text), expected)
    first, second = sheet.rows
    assert sheet.header == ("id", "kind", "value") and second.cells == ["#2", "Total", ""]
    assert (sheet.text(first, "Kind"), sheet.number(first, "value")) == ("red oak", 0.5)
    with pytest.raises(InputError, match=f"line {second.line}, column 3 .*missing"):
        sheet.number(second, "value")


def test_a_sheets_slips_are_named(save):
    assert read_cells(save("id,value\n")).rows == ()
    with pytest.raises(InputError, match=r"line 2: 3 cells.*decimal comma"):
        read_cells(save("id,value\n1,0,5\n"), ["value"])
    with pytest.raises(InputError, match="no header with the columns value"):
        read_cells(save("id,vaule\n1,2\n"), ["value"])
    sheet = read_cells(save("rate;value\n0.5;1,234\n"))
    with pytest.raises(InputError, match="ambiguous"):
        sheet.number(sheet.rows[0], "value")
