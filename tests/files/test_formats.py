import numpy as np
import pytest
from scipy import io, sparse

from crossbreed.errors import InputError
from crossbreed.files import (
    read_arrays,
    read_json,
    read_matrix,
    read_text,
    read_toml,
    write_atomically,
)

A = np.array([[1.0, 0, 3], [0, 5, 6]])


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.npy", lambda path: np.save(path, A.astype(np.int32))),
        ("a.npz", lambda path: np.savez(path, A=A, k=2)),
        ("a.mat", lambda path: io.savemat(path, {"A": A, "k": 2, "note": "text"})),
        ("a.mat", lambda path: io.savemat(path, {"Problem": {"A": A, "id": 7}})),
        ("a.mtx", lambda path: io.mmwrite(path, A)),
    ],
)
def test_dense_formats(tmp_path, name, write):
    write(tmp_path / name)
    values = read_matrix((tmp_path / name).rename(tmp_path / name.upper())).values
    assert values.dtype == np.float64
    np.testing.assert_array_equal(values, A)


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.npz", sparse.save_npz),
        ("a.mtx", io.mmwrite),
        ("a.mat", lambda p, a: io.savemat(p, {"A": a})),
    ],
)
def test_sparse_stays_sparse(tmp_path, name, write):
    write(tmp_path / name, sparse.csr_array(A))
    np.testing.assert_array_equal(read_matrix(tmp_path / name).values.toarray(), A)


def test_a_memory_map_stays_on_disk(tmp_path):
    np.save(tmp_path / "a.npy", A.astype(np.float32))
    values = read_matrix(tmp_path / "a.npy", memory_map=True).values
    assert isinstance(values, np.memmap)
    np.testing.assert_array_equal(values, A)


def test_one_of_several_matrices_must_be_named(tmp_path):
    np.savez(tmp_path / "a.npz", first=A, second=2 * A)
    np.testing.assert_array_equal(read_matrix(tmp_path / "a.npz", "second").values, 2 * A)
    with pytest.raises(InputError, match=r"several matrices \(first, second\)"):
        read_matrix(tmp_path / "a.npz")
    with pytest.raises(InputError, match="did you mean 'second'"):
        read_matrix(tmp_path / "a.npz", "secnod")


def test_a_cell_array_is_a_list(tmp_path):
    cells = np.empty(2, dtype=object)
    cells[:] = [A, A.T]
    io.savemat(tmp_path / "a.mat", {"M": cells})
    assert [m.tolist() for m in read_arrays(tmp_path / "a.mat")["M"]] == [A.tolist(), A.T.tolist()]


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.array([{}, {}]), "pickled objects are not loaded"),
        (A * 1j, "complex numbers"),
        (np.zeros((2, 2, 2)), r"shape \(2, 2, 2\)"),
    ],
)
def test_arrays_that_are_no_real_matrix(tmp_path, array, message):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(InputError, match=message):
        read_matrix(tmp_path / "a.npy")


BANNER = b"%%MatrixMarket matrix coordinate real general\n"


@pytest.mark.parametrize(
    ("reader", "name", "content", "message"),
    [
        (read_text, "a", b"", "is empty"),
        (read_text, "a", b"\xef\xbb\xbf \r\n", "is empty"),
        (read_text, "a", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary data"),
        (read_text, "a.xlsx", b"PK", "save it as CSV"),
        (read_matrix, "a.npy", b"\x93NUMPY\x01", "not a readable NPY file"),
        (read_matrix, "a.mat", b"1 2 3" * 50, "not a readable MAT file"),
        (read_matrix, "a.mtx", BANNER + b"9 9 99999999999\n1 1 1\n", "more than it holds"),
        (read_matrix, "a.mtx", BANNER + b"2 2 1\n1 1 2,5\n", "line 3: '2,5'"),
        (read_json, "a", b'{"a": 1,\n "b": }', "line 2, column 7"),
        (read_json, "a", b'{"a": 1, "a": 2}', "'a' occurs twice"),
        (read_json, "a", b"[" * 101 + b"]" * 101, "more than 100 levels"),
        (read_json, "a", b"[" * 100_000, "more than 100 levels"),
        (read_toml, "a", b"a = 1\nb = \n", "line 2"),
        (read_toml, "a", b"a = " + b"{a = " * 1000, "more than 100 levels"),
        (read_toml, "a", b"[" + b"a." * 100_000 + b"a]", "more than 100 levels"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_bad_files_are_refused_with_the_cause(tmp_path, reader, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=message):
        reader(tmp_path / name)


def test_paths_that_are_no_file(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_matrix(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_matrix(tmp_path)


def test_documents_from_windows(tmp_path):
    (tmp_path / "a").write_bytes('name = "é"\r\n'.encode("utf-16"))
    (tmp_path / "b").write_bytes('{"name": "é"}\r\n'.encode("utf-8-sig"))
    assert read_toml(tmp_path / "a") == read_json(tmp_path / "b") == {"name": "é"}


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "new" / "result"
    with write_atomically(path) as file:
        file.write(b"old")
    with pytest.raises(KeyboardInterrupt), write_atomically(path) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert [(file.name, file.read_bytes()) for file in path.parent.iterdir()] == [
        ("result", b"old")
    ]
    with pytest.raises(InputError, match="cannot be written"), write_atomically(path / "inside"):
        pass
