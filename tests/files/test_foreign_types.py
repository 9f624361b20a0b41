"""Missing values and column types, as workbooks, Parquet and MATLAB store them."""

import datetime
import decimal
import io
import logging
import struct
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
from scipy import sparse

from crossbreed.errors import InputError
from crossbreed.files import InputFile, read_arrays, read_cells, read_matrix

pa, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
openpyxl = pytest.importorskip("openpyxl")
pytest.importorskip("python_calamine")

ROWS = [[1.5, 2, 6.5], [8, 1, 3], [3, 7, 0.5], [9, 4, 2]]


def workbook(folder, rows, **cells):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
    book.save(folder / "a.xlsx")
    return folder / "a.xlsx"


def saved(folder, **columns):
    parquet.write_table(pa.table(columns), folder / "a.parquet")
    return folder / "a.parquet"


@pytest.mark.parametrize("place", [0, 2, 4])
@pytest.mark.parametrize("width", [1, 2, 3])
def test_a_row_of_missing_values_is_never_lost(width, place, tmp_path):
    names, rows = list("abc"[:width]), [row[:width] for row in ROWS]

    def with_row(cell):
        return [*rows[:place], [cell] * width, *rows[place:]]

    def refused(file):
        for header in (None, True):
            with pytest.raises(InputError, match=f"line {place + 2}, column"):
                read_matrix(InputFile(file, header=header))

    for cell in ("#N/A", "#DIV/0!", "=1+1"):  # the last has no stored result
        refused(workbook(tmp_path, [names, *with_row(cell)]))
    frame = pd.DataFrame(with_row(np.nan), columns=names)
    frame.to_excel(tmp_path / "b.xlsx", index=False, engine="openpyxl")
    refused(tmp_path / "b.xlsx")
    assert len(read_cells(tmp_path / "b.xlsx", names).rows) == len(rows)
    for cell in (None, np.nan):
        columns = dict(zip(names, map(list, zip(*with_row(cell), strict=True)), strict=True))
        refused(saved(tmp_path, **columns))
        for label in ("", "m", "Source: lost in the post"):  # no blank, no unit and no remark
            refused(saved(tmp_path, who=[label] * 5, **columns))


def test_a_spacer_row_is_skipped_and_reported(tmp_path, caplog):
    file = workbook(tmp_path, [["Survey"], ["", ""], list("abc"), *ROWS[:2], [], *ROWS[2:]])
    with caplog.at_level(logging.INFO, "crossbreed.files"):
        assert read_matrix(file).values.tolist() == ROWS
    assert "1 line of empty cells among the values" in caplog.text


def test_errors_below_a_spacer_are_no_remark(tmp_path):
    with pytest.raises(InputError, match=r"line 7.*#REF!"):
        read_matrix(workbook(tmp_path, [["a", "b"], *(r[:2] for r in ROWS), [], ["#REF!"] * 2]))


@pytest.mark.parametrize("stored", ['"string" office:string-value=""', '"float" office:value="0"'])
def test_an_error_in_an_open_document(stored, tmp_path):
    def row(kind, text):
        start = f'<table:table-cell table:number-columns-repeated="2" {kind}>'
        cell = f"{start}<text:p>{text}</text:p></table:table-cell>"
        return f"<table:table-row>{cell}</table:table-row>"

    number = row('office:value-type="float" office:value="1.5"', 1.5)
    error = f'office:value-type={stored} calcext:value-type="error"'
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as file:
        file.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        file.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        table = number * 2 + row(error, "Err:502")
        file.writestr("content.xml", f'<table:table table:name="A">{table}</table:table>')
    with pytest.raises(InputError, match=r"line 3.*Err:502"):
        read_matrix(InputFile(tmp_path / "a.ods", columns=[1]))


@pytest.mark.parametrize("rows", [ROWS, []])
def test_a_cell_in_the_far_corner(rows, tmp_path):
    with pytest.raises(InputError, match="stray cell"):
        read_matrix(workbook(tmp_path, rows, XFD1048576=1))


COUNTS = [5, 2, 9, 4]
LABELS = {
    "bytes": lambda: pa.array([b"\xff"] * 4),
    "duration": lambda: pa.array(COUNTS, pa.duration("s")),
    "time": lambda: pa.array([datetime.time(each) for each in COUNTS]),
    "zone": lambda: pa.array(COUNTS, pa.timestamp("s", "Nowhere/Known")),
    "period": lambda: pa.array(pd.Series(pd.period_range("2024-01", periods=4, freq="M"))),
    "interval": lambda: pa.array(pd.Series(pd.interval_range(0, 4))),
    "tensor": lambda: pa.FixedShapeTensorArray.from_numpy_ndarray(np.eye(4)),
    "category": lambda: pa.array(list("uvuv")).dictionary_encode(),
    "truth": lambda: pa.array([True, False] * 2),
    "null": lambda: pa.nulls(4),
}


@pytest.mark.parametrize("kind", LABELS)
def test_a_parquet_column_that_holds_no_numbers_is_a_label(kind, tmp_path):
    file = saved(tmp_path, a=[1.5, 8, 3, 9], extra=LABELS[kind]())
    assert read_matrix(file).names == ("a",)
    with pytest.raises(InputError, match="'extra'"):
        read_matrix(InputFile(file, columns=["extra"]))


def test_parquet_numbers_of_every_type_and_an_unknown_extension(tmp_path):
    columns = {
        "a": pa.array(np.array(COUNTS, np.float16)),
        "b": pa.array([decimal.Decimal(each) for each in COUNTS], pa.decimal256(40, 9)),
        "c": pa.array(COUNTS, pa.uint8()).dictionary_encode(),
    }
    field = pa.field("d", pa.int64(), metadata={"ARROW:extension:name": "some.period"})
    parquet.write_table(pa.table(columns).append_column(field, [COUNTS]), tmp_path / "a.parquet")
    assert read_matrix(tmp_path / "a.parquet").values.T.tolist() == [COUNTS] * 3


def as_matlab_stores(variables):
    """SciPy's file, in which the class of each int8 array is changed to double."""
    scipy.io.savemat(file := io.BytesIO(), variables)
    flags = struct.pack("=II", 6, 8)
    return file.getvalue().replace(flags + struct.pack("=I", 8), flags + struct.pack("=I", 6))


@pytest.mark.parametrize("beside", [1.5, 1 + 2j])
def test_matlab_arrays_have_the_type_of_their_class(beside, tmp_path):
    small, cells = np.array([[100, 0], [3, 4]], np.int8), np.empty(2, object)
    cells[:] = small, np.array([[beside]])
    variables = {"A": small, "C": cells, "s": {"A": small}, "S": sparse.csc_array(small)}
    variables |= {"L": small > 3, "I": small.astype(np.uint16), "F": np.float32(2)}
    (tmp_path / "a.mat").write_bytes(as_matlab_stores(variables))
    assert scipy.io.loadmat(tmp_path / "a.mat")["A"].dtype == np.int8
    found = read_arrays(tmp_path / "a.mat")
    for double in (found["A"], found["C"][0], found["s.A"], found["S"].toarray()):
        assert double.dtype == float and (double @ double)[0, 0] == 10_000
    assert found["C"][1].item() == beside
    assert [found[name].dtype for name in "LIF"] == [bool, np.uint16, np.float32]
    scipy.io.savemat(tmp_path / "a.mat", {"A": small.astype(np.uint8)}, format="4")
    assert (read_arrays(tmp_path / "a.mat")["A"] - 101)[0, 0] == -1


@pytest.mark.parametrize("release", ["4.2c_SOL2", "6.1_SOL2", "7.4_GLNX86"])
def test_files_that_matlab_wrote(release):
    folder = Path(scipy.io.matlab.__file__).parent / "tests" / "data"
    if not folder.exists():
        pytest.skip("SciPy is installed without its tests")
    kinds = {"matrix": float, "sparse": float, "complex": complex, "sparsecomplex": complex}
    found = {name: read_arrays(folder / f"test{name}_{release}.mat") for name in kinds}
    assert {name: found[name][f"test{name}"].dtype for name in kinds} == kinds
    assert found["complex"]["testcomplex"][0] == pytest.approx(
        np.exp(np.arange(9) * np.pi / 4 * 1j)
    )
