import numpy as np
import pytest
from scipy.sparse import csr_array

from imageray.numerics.envelope import Envelope
from imageray.numerics.jacobian import ABREAST, Jacobian, sparse_rows
from imageray.numerics.symmetric import Symmetric
from matrices import dense

SIZE, MOST_ROWS = 60, 9


@pytest.fixture
def ragged():
    """Groups of any width, with rows of any length in any order; and the same as a full array."""
    random, groups, full = np.random.default_rng(3), [], np.zeros((6, MOST_ROWS, SIZE))
    for index, (count, width) in enumerate([(9, 37), (1, 1), (0, 0), (4, 8), (6, 13), (3, 0)]):
        unknowns = random.permutation(SIZE)[:width]
        rows = random.standard_normal((count, width)).astype(np.float32)
        rows *= np.arange(width) <= random.integers(-1, width + 1, (count, 1))
        groups.append((unknowns, rows))
        full[index, :count, unknowns] = rows.T
    return Jacobian.of(groups, np.float32), full.reshape(-1, SIZE), random


def test_the_normal_matrix_is_summed_from_groups_or_from_single_rows(ragged):
    jacobian, matrix, _ = ragged
    rows = csr_array(matrix)
    for own in (jacobian, Jacobian.of_rows(rows.indptr, rows.indices, rows.data)):
        envelope = Envelope.of((SIZE // 2, 2), [(own.unknowns, own.first)])
        assert np.allclose(dense(Symmetric.normal_of(envelope, [own])), matrix.T @ matrix)


def test_vectors_are_multiplied_alike_singly_and_abreast(ragged):
    jacobian, matrix, random = ragged
    columns = random.standard_normal((SIZE, ABREAST), np.float32)
    singly, abreast = np.ones((ABREAST, SIZE)), np.ones_like(columns)
    jacobian.add_normal_times(columns.T.astype(float, order="C"), singly)
    jacobian.add_normal_times_abreast(columns, abreast)
    for found in (singly.T, abreast):
        assert np.allclose(found, 1 + matrix.T @ matrix @ columns, atol=1e-4)


def test_the_transpose_is_that_of_the_dense_matrix(ragged):
    jacobian, matrix, random = ragged
    values, total = random.standard_normal((6, MOST_ROWS)), np.zeros(SIZE)
    jacobian.add_transposed(values, total)
    assert np.allclose(total, matrix.T @ values.ravel())


def test_sparse_rows_take_in_those_over_other_unknowns():
    rows = [([2, 0], [1.0, 2.0]), ([], []), ([1], [3.0])]
    rows = [(np.array(unknowns, np.int32), np.array(entries)) for unknowns, entries in rows]
    own = np.array([[2.0, 0, 1, 0, 0], [0, 0, 0, 0, 0], [0, 3, 0, 0, 0]])
    others = np.array([[0, 0, 0, 4.0, 5], [0, 0, 0, 0, 6], [0, 0, 0, 0, 0]])
    assert np.array_equal(sparse_rows(rows, 5).toarray(), own)
    assert np.array_equal(sparse_rows(rows, 5, csr_array(others)).toarray(), own + others)
