import io
import tracemalloc

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

from rmnl_graph.readers import unpack
from tests.readers.checks import edges, read

PATH = np.eye(3, k=1) + np.eye(3, k=-1)


def npz(**arrays):
    file = io.BytesIO()
    np.savez(file, **arrays)
    return file.getvalue()


def mat(packed=False, **arrays):
    file = io.BytesIO()
    scipy.io.savemat(file, arrays, do_compression=packed)
    return file.getvalue()


def csr(indices, indptr):
    data = np.ones(len(indices))
    return npz(format="csr", shape=[2, 2], data=data, indices=indices, indptr=indptr)


FAULTS = [
    # A name that is flagged as UTF-8 and is not.
    (npz(é=PATH).replace("é".encode(), b"\xff\xff"), "zip data is cut short or damaged"),
    (npz(a=np.array([[{}, {}], [{}, {}]])), "no plain arrays"),
    (npz(a=np.ones((2, 3))), "one square matrix, and has none"),
    (mat(A=PATH, B=PATH), "one square matrix, and has 'B', 'A'"),
    (mat(A=PATH * np.nan), "NaN"),
    (mat(A=PATH)[:-9], "cut short"),
    (csr([0, 10**6], [0, 1, 2]), "damaged"),
    (csr([0], [0, 10**6, 0]), "damaged"),
    (npz(format="coo", shape=[10**10] * 2, data=[1], row=[0], col=[1]), "limit"),
]


@pytest.mark.parametrize(("content", "message"), FAULTS, ids=range(len(FAULTS)))
def test_a_fault_is_named(content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_a_logical_matrix_has_weights_of_one():
    assert edges(read(mat(A=sp.csc_array(PATH > 0)))) == {("1", "2"): 1, ("2", "3"): 1}


def test_the_zeros_of_a_dense_matrix_are_not_widened_to_floats():
    matrix = np.zeros((3000, 3000), np.int8)
    matrix[0, 1] = 5
    content = npz(a=matrix)
    tracemalloc.start()
    try:
        assert edges(read(content)) == {("0", "1"): 5}
        assert tracemalloc.get_traced_memory()[1] < 5 * matrix.nbytes
    finally:
        tracemalloc.stop()


def test_the_limits_cover_matlab(monkeypatch):
    monkeypatch.setattr(unpack, "ALWAYS_ALLOWED", 2**20)
    with pytest.raises(ValueError, match="unpacks to more than"):
        read(mat(packed=True, A=np.zeros((600, 600))))
    nested = PATH
    for _ in range(202):
        nested = {"a": nested}
    with pytest.raises(ValueError, match="nested more than 200"):
        read(mat(A=nested))


def test_damage_that_crashes_scipy_gives_a_graph_or_an_error():
    whole = mat(A=sp.csc_array(PATH), b=np.ones(3))
    for i in range(128, len(whole), 2):
        for byte in (b"\0", b"c", b"\xff"):
            try:
                outcome = read(whole[:i] + byte + whole[i + 1 :], "a.mat").graph["file"]
            except ValueError as error:
                outcome = str(error)
            assert outcome.startswith("a.mat")
