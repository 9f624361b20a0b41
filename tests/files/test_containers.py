"""Packed files, pipes, workbooks, Parquet and MATLAB 7.3, each written by another library."""

import bz2
import datetime
import gzip
import io
import lzma
import shutil
import sys

import numpy as np
import pandas as pd
import pytest
import scipy.io

from crossbreed.errors import InputError
from crossbreed.files import InputFile, check_writable, read_arrays, read_cells, read_matrix

A = np.array([[1.1, 0, 3], [0, 5, 1 / 3]])
WRITERS = {
    "a.csv": lambda path: np.savetxt(path, A, delimiter=","),
    "a.npy": lambda path: np.save(path, A),
    "a.npz": lambda path: np.savez(path, A=A),
    "a.mat": lambda path: scipy.io.savemat(path, {"A": A}),
    "a.mtx": lambda path: scipy.io.mmwrite(path, A),
}


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_may_be_packed_or_piped(name, tmp_path, monkeypatch):
    WRITERS[name](tmp_path / name)
    data, files = (tmp_path / name).read_bytes(), ["-"]
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(data))))
    files.append(shutil.make_archive(tmp_path / "packed", "zip", tmp_path, name))
    for suffix, packer in {"GZ": gzip, "bz2": bz2, "xz": lzma}.items():
        files.append(tmp_path / f"{name}.{suffix}")
        files[-1].write_bytes(packer.compress(data))
    for file in files:
        np.testing.assert_array_equal(read_matrix(file, memory_map=True).values, A)
    (tmp_path / "cut.gz").write_bytes(gzip.compress(data)[:-9])
    with pytest.raises(InputError, match="cut short"):
        read_matrix(tmp_path / "cut.gz")


def test_a_workbook(tmp_path):
    pytest.importorskip("python_calamine")
    book, file = pytest.importorskip("openpyxl").Workbook(), tmp_path / "a.xlsx"
    book.active.append(["Read me first"])
    sheet, day = book.create_sheet("May"), datetime.date(2024, 5, 1)
    for row in [["Survey"], [], ["day", "a", "b", "c"], *([day, *row] for row in A.tolist())]:
        sheet.append([None, *row])
    book.save(file)
    values, names = read_matrix(file)
    assert names == ("a", "b", "c") and values == pytest.approx(A, rel=1e-15)
    assert [row.line for row in read_cells(file, ["day"]).rows] == [4, 5]
    book.create_sheet("June").append([7, 8])
    sheet["C5"] = "=1+1"  # with no stored result
    book.save(file)
    with pytest.raises(InputError, match=r"May, June.*--sheet"):
        read_matrix(file)
    assert read_matrix(InputFile(file, sheet="june")).values.tolist() == [[7, 8]]
    with pytest.raises(InputError, match="line 5, column 3"):
        read_matrix(InputFile(file, sheet="May"))


def test_parquet(tmp_path):
    pytest.importorskip("pyarrow")
    frame = pd.DataFrame(A.astype(np.float32), index=[7, 3], columns=["0", "1", "2"])
    frame.assign(day=pd.Timestamp("2024-05-01"), tags=[[1], [2]], who="a,b").to_parquet(
        tmp_path / "a"
    )
    values, names = read_matrix(tmp_path / "a")
    assert (values.tolist(), names) == (frame.to_numpy().tolist(), ("0", "1", "2"))


def test_matlab_73(tmp_path):
    h5py, path = pytest.importorskip("h5py"), tmp_path / "a.mat"
    with h5py.File(path, "w", userblock_size=512) as file:
        file["model/A"], file["#refs#/a"], file["#refs#/b"] = A.T, A.T, A
        file["cells"] = np.array([[file["#refs#/a"].ref, file["#refs#/b"].ref]], h5py.ref_dtype)
        file["note"] = np.array([[104, 104], [105, 111]], np.uint16)
        file["note"].attrs["MATLAB_class"] = np.bytes_("char")
        file["S/data"], file["S/ir"], file["S/jc"] = [4.0, 5], [1, 0], [0, 1, 1, 2]
        file["S"].attrs["MATLAB_sparse"] = 2
        file["L"] = np.array([[1, 0]], np.uint8)
        file["L"].attrs["MATLAB_class"] = np.bytes_("logical")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    found = read_arrays(path)
    assert [each.tolist() for each in found["cells"]] == [A.tolist(), A.T.tolist()]
    assert found["S"].toarray().tolist() == [[0, 0, 5], [4, 0, 0]]
    assert found["note"].tolist() == ["hi", "ho"]
    assert (~found["L"]).tolist() == [[False], [True]]
    np.testing.assert_array_equal(read_matrix(path, "model.A").values, A)


@pytest.mark.parametrize(
    ("name", "library", "content"),
    [
        ("a.xlsx", "python_calamine", b"PK\3\4"),
        ("a.parquet", "pyarrow", b"PAR1"),
        ("a.mat", "h5py", bytes(512) + b"\x89HDF"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_a_missing_library_names_the_extra(name, library, content, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, library, None)
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=rf"{library}.*crossbreed\[formats\]"):
        read_matrix(tmp_path / name)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("coordinate integer general\n1 2 1\n1 2 2.5\n", [[0, 2.5]]),
        ("coordinate real general\n% x\n\n1 2 1\n 1 1 +1.5D+02\n", [[150, 0]]),
        ("coordinate pattern symmetric\n2 2 1\n2 1\n", [[0, 1], [1, 0]]),
        ("coordinate real symmetric\n2 2 2\n2 1 3\n1 2 3\n", "both triangles"),
        ("coordinate real general\n2 2 1\n2 1 3x\n", "line 3"),
        ("coordinate real general\n2 2 2\n2 1 3\n", "not a readable"),
        ("array real symmetric\n2 2\n1\n2\n", "triangle has 3"),
    ],
)
def test_matrix_market_is_not_read_in_part(text, expected, tmp_path):
    (tmp_path / "a.mtx").write_text(f"%%MatrixMarket matrix {text}")
    if isinstance(expected, str):
        with pytest.raises(InputError, match=expected):
            read_matrix(tmp_path / "a.mtx")
    else:
        assert read_matrix(tmp_path / "a.mtx").values.toarray().tolist() == expected


def test_checking_a_path_leaves_nothing_behind(tmp_path):
    check_writable(tmp_path / "new" / "folder" / "a")
    assert not list(tmp_path.iterdir())
    (tmp_path / "file").touch()
    for path in (tmp_path, tmp_path / "file" / "a", tmp_path / "new" / ("a" * 300)):
        with pytest.raises(InputError, match="cannot be written"):
            check_writable(path)
