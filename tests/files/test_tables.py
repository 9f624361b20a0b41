import gzip

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from crossbreed.errors import InputError
from crossbreed.files import InputFile, parse_number, parse_numbers, parse_table, read_matrix

VALUES = [[1.5, 2.25, -3.0], [1234.5, 0.125, 6.0]]
PLAIN = "x,y,z\n1.5,2.25,-3\n1234.5,0.125,6\n"
XYZ = ("x", "y", "z")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (PLAIN, XYZ),
        ("1.5, 2.25, -3\n1234.5, 0.125, 6", None),
        ("  1.5   2.25 -3\n\n1.2345D+03\t1/8 6 # last\n", None),
        ("1,5 2,25 \u22123\n1234,5 0,125 6\n", None),
        ("x;y;z\n1,5;2,25;-3\n1.234,5;0,125;6\n", XYZ),
        ("x\ty\tz\t\n1,5\t2,25\t-3\t\n1\u00a0234,5\t0,125\t6\t\n", XYZ),
        ("sep=;\nx;y;z\n1.5;2.25;-3\n1234.5;0.125;6\n", XYZ),
        ('"x","y","z"\n"1.5","2.25","-3"\n"1,234.5","0.125","6"\n', XYZ),
        ('x,y,z\n"1,5","2,25",-3\n"1234,5","0,125",6\n', XYZ),
        ("Scan of 2024,,\n,,\n" + PLAIN + ",,\n", XYZ),
        ("Scan 12 of 30 today\n1.5 2.25 -3\n1234.5 0.125 6\n", None),
        ("x,y,z\nmm,mm,mm\n1.5,2.25,-3\n1234.5,0.125,6\n", XYZ),
        ("# x y z\n1.5 2.25 -3\n% remark\n1234.5 0.125 6\n", XYZ),
        ("//x,y,z\n2\n1.5,2.25,-3\n1234.5,0.125,6\n", None),
        (",x,y,z\n0,1.5,2.25,-3\n1,1234.5,0.125,6\n", XYZ),
        ("Unnamed: 0,x,y,z\na,1.5,2.25,-3\nb,1234.5,0.125,6\n", XYZ),
        ('"x" "y" "z"\n"1" 1.5 2.25 -3\n"2" 1234.5 0.125 6\n', XYZ),
        (",,,\n,1.5,2.25,-3\n,1234.5,0.125,6\n", None),
        (",2019,2020,2021\na,1.5,2.25,-3\nb,1234.5,0.125,6\n", ("2019", "2020", "2021")),
    ],
)
def test_a_table_is_read_however_it_was_saved(text, names):
    table = parse_table(text)
    assert (table.numbers().tolist(), table.names) == (VALUES, names)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n1,2\n3,\n5,6\n", r"line 3, column 2 \('y'\): the value is missing"),
        ("x,y,z\n1,2,\n3,4,\n", r"line 2, column 3 \('z'\): the value is missing"),
        ("name,y\nbolt,2\nnut,3\n", r"line 2, column 1 \('name'\): 'bolt' is not a finite"),
        ("1,abc,3\n4,5,6\n", "line 1, column 2: 'abc'"),
        ("1.5,abc,def\n4,5,6\n", "line 1, column 2: 'abc'"),
        ("nan,nan\n4,5\n", "line 1, column 1: the value is missing"),
        ("1 2 3 oops\n4 5 6\n7 8 9\n", "line 1: 4 cells, but the table has 3"),
        ("1 2 3\n4 5\n7 8 9\n", "line 2: 2 cells"),
        ("1,2\n3,4,5\n6,7\n", "line 2: 3 cells"),
        ("1,2\n#N/A,4\n", "line 2, column 1: the value is missing"),
        ("1,2\n1e999,4\n", "line 2, column 1: '1e999' is not a finite"),
        ("1,234\t5\n6\t7\n", "line 1, column 1: '1,234' is ambiguous"),
        ("1.234;5\n6;7\n", "'1.234' is ambiguous"),
        ("1,5;2.5\n6;7\n", "column 2: '2.5' does not have the decimal mark ','"),
        ("0,1,2,3\n4,5,6,7\n", "line 1: 0, 1, 2, ... may be a header or values"),
        ("3\n1 2\n3 4\n", r"nor the number of rows \(2\)"),
        ("x,y\n", "no row of numbers"),
        ("# nothing\n", "no rows"),
    ],
)
def test_a_faulty_or_ambiguous_table_is_refused_with_the_place(text, message):
    with pytest.raises(InputError, match=message):
        parse_table(text).numbers()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_encodings_and_line_endings(tmp_path, encoding, ending):
    path = tmp_path / "POINTS.CSV"
    path.write_bytes(PLAIN.replace("z", "höhe").replace("\n", ending).encode(encoding))
    values, names = read_matrix(path)
    assert (values.tolist(), names) == (VALUES, ("x", "y", "höhe"))


def test_gzip(tmp_path):
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(PLAIN.encode()))
    assert read_matrix(tmp_path / "a.csv.gz").values.tolist() == VALUES


@given(
    arrays(float, (3, 4), elements=st.floats(-1e12, 1e12)),
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ","), (" ", ".")]),
    st.booleans(),
    st.sampled_from([None, list("abcd")]),
)
@example(np.zeros((3, 4)), (" ", "."), True, None)
def test_whatever_pandas_writes_comes_back(values, marks, index, names):
    values[0, 0] = 0.5
    separator, decimal = marks
    frame = pd.DataFrame(values, columns=names)
    text = frame.to_csv(sep=separator, decimal=decimal, index=index, lineterminator="\n")
    source = InputFile("a.csv", header=None if index or names else True)
    np.testing.assert_array_equal(parse_table(text, source).numbers(), values)


@given(st.text('01.,;\t "\n-e#x', max_size=30))
def test_any_text_gives_numbers_or_an_input_error(text):
    try:
        values = parse_table(text).numbers()
    except InputError:
        return
    assert values.ndim == 2
    assert values.size and np.isfinite(values).all()


def test_a_covariance_labelled_on_both_sides():
    table = parse_table("station,a,b\na,2,1\nb,1,3\n")
    assert (table.numbers().tolist(), table.names) == ([[2, 1], [1, 3]], ("a", "b"))


def test_columns_are_chosen_by_name_past_text():
    table = parse_table("Part,Y,X\nbolt,2,1\nnut,4,3\n")
    assert table.numbers(["x", "y"]).tolist() == [[1, 2], [3, 4]]
    with pytest.raises(InputError, match="unknown column 'z'"):
        table.numbers(["z"])


def test_lines_are_counted_across_blocks():
    text = "x y\n" + "1.000000000000000000000000000000000000000000000 2\n" * 12_000
    assert parse_table(text).numbers().shape == (12_000, 2)
    with pytest.raises(InputError, match="line 12002, column 2"):
        parse_table(text + "1 two\n").numbers()


def test_numbers_outside_tables():
    assert parse_number("1.234") == 1.234
    assert parse_number("0,5") == 0.5
    assert parse_numbers("1,234 0,5\n-2").tolist() == [1.234, 0.5, -2]
    with pytest.raises(InputError, match="here: '1,234' is ambiguous"):
        parse_number("1,234", "here")
    with pytest.raises(InputError, match=r"a\.dat, line 8: the value"):
        parse_numbers("1 2\n3 nan", "a.dat", first_line=7)
