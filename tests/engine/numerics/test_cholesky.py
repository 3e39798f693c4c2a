import numpy as np
import pytest

from imageray.numerics import cholesky
from imageray.numerics.cholesky import Cholesky
from imageray.numerics.envelope import Envelope
from imageray.numerics.jacobian import Jacobian
from imageray.numerics.penalty import Penalty
from imageray.numerics.small_inverses import invert_each
from imageray.numerics.symmetric import Symmetric
from matrices import dense, dense_rows


def fans(shape, reach, random):
    """A group under each column, which spreads to `reach` columns each side at the surface."""
    column, depth = np.indices(shape).reshape(2, -1)
    groups = []
    for middle in range(shape[0]):
        unknowns = np.flatnonzero(abs(column - middle) <= reach * (1 - depth / shape[1]))
        groups.append((unknowns, random.standard_normal((3, len(unknowns)))))
    return Jacobian.of(groups)


def normal_of(jacobian, shape):
    return Symmetric.normal_of(Envelope.of(shape, [(jacobian.unknowns, jacobian.first)]), [jacobian])


@pytest.mark.parametrize(("shape", "reach"), [((1, 1), 0), ((6, 5), 9), ((16, 8), 0), ((61, 19), 11)])
def test_the_factor_solves_and_inverts(shape, reach, monkeypatch):
    monkeypatch.setattr(cholesky, "_WORK_BETWEEN_REPORTS", 3000)
    random, every = np.random.default_rng(1), np.arange(shape[0] * shape[1])
    normal = normal_of(jacobian := fans(shape, reach, random), shape)
    normal.add(every, every, 0.1 + 0 * every)
    rows = dense_rows(jacobian, len(every)).reshape(-1, len(every))
    matrix, rhs = rows.T @ rows + 0.1 * np.eye(len(every)), random.standard_normal((11, len(every)))
    assert np.allclose(dense(normal), matrix)
    factor, inverse = Cholesky.of(normal), np.linalg.inv(matrix)
    assert factor.log_determinant == pytest.approx(np.linalg.slogdet(matrix)[1])
    assert np.allclose(dense(factor.invert())[matrix != 0], inverse[matrix != 0])
    columns = np.arange(shape[0])
    others, blocks = (columns + 2).clip(max=shape[0] - 1), inverse.reshape(*shape, *shape)
    assert np.allclose(factor.invert().blocks(columns, others, shape[1]), blocks[columns, :, others])
    weights, wanted = random.standard_normal(shape[0]), np.arange(shape[1]) % 3 != 1
    total = np.tensordot(weights, blocks[columns, :, others], 1)[np.ix_(wanted, wanted)]
    assert np.allclose(factor.invert().sum_of_blocks(columns, others, weights, wanted), total)
    assert np.allclose(factor.solve(rhs[0]), inverse @ rhs[0])
    for late in (rhs * (every > 0.6 * len(every)), 0 * rhs):
        assert np.allclose(factor.from_halves(factor.halves(late)), inverse @ late.T)
    halves = factor.halves(rhs)
    assert np.allclose(halves @ halves.T, rhs @ inverse @ rhs.T)
    assert np.allclose(factor.from_half(halves[9]), inverse @ rhs[9])
    assert np.allclose(factor.from_halves(halves), inverse @ rhs.T)


def test_blocks_add_a_kronecker_product():
    random, (columns, depths) = np.random.default_rng(2), (9, 5)
    across = np.triu(np.tril(random.standard_normal((columns, columns)), 3))
    down = (own := random.standard_normal((depths, depths))) + own.T
    matrix = Symmetric.normal_of(Envelope.of((columns, depths)))
    matrix.add_blocks(*np.nonzero(across), across[across != 0], down)
    assert np.allclose(dense(matrix), np.kron(across + np.triu(across, 1).T, down))


@pytest.mark.parametrize("size", [1, 8, 21])
def test_small_matrices_are_inverted_though_they_are_ill_conditioned(size):
    turns = np.linalg.qr(np.random.default_rng(3).standard_normal((4, size, size)))[0]
    scales = np.geomspace(1, 1e8, size)
    matrices, expected = (turns * each @ np.swapaxes(turns, 1, 2) for each in (scales, 1 / scales))
    invert_each(matrices)
    np.testing.assert_allclose(matrices, expected, atol=1e-7)


def test_fans_take_far_less_room_than_their_band():
    shape = (200, 40)
    normal = normal_of(fans(shape, 12, np.random.default_rng(0)), shape)
    assert len(normal.entries) < 0.65 * (200 * 40) * (24 * 40)


def test_a_penalty_has_the_determinant_of_its_matrix_with_the_constant_pinned():
    across, down = np.array([[1.0], [-3], [3], [-1]]), np.array([[1.0, -1]])
    penalty = Penalty((9, 7), ((across, 2.0), (down, 0.5), (down.T, 0.1)))
    matrix = penalty.matrix.toarray()
    matrix[0, 0] *= 2
    assert penalty.log_determinant == pytest.approx(np.linalg.slogdet(matrix)[1])
