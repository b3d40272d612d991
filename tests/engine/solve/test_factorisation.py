"""Both factorisations against numpy's pseudo-inverse, on banded matrices of known rank."""

import numpy as np
import pytest

from tolworkbench.solve.numerics.factorisation import DenseFactors, SparseFactors

LEAST = 1e-6
both = pytest.mark.parametrize("method", [DenseFactors, SparseFactors])


def banded(rng, rows, rank, columns):
    """A product of two banded matrices, which hides which rows and columns are dependent."""

    def band(long):
        middle = np.arange(long)[:, None] * rank / long
        offsets = np.arange(rank) - np.floor(middle)
        return rng.uniform(-1, 1, (long, rank)) * (np.abs(offsets) < 3) + 4 * (offsets == 0)

    return band(rows) @ band(columns).T / 16


@both
@pytest.mark.parametrize(
    ("rows", "rank", "columns"), [(90, 60, 60), (60, 60, 90), (120, 80, 101), (70, 70, 70)]
)
def test_the_rank_and_the_pseudo_inverse(method, rows, rank, columns):
    rng = np.random.default_rng(rows)
    jacobian = banded(rng, rows, rank, columns)
    factors, inverse = method(jacobian, LEAST), np.linalg.pinv(jacobian, 1e-9)
    gaps, loads = rng.normal(size=(rows, 3)), rng.normal(size=(columns, 3))
    free, stresses = factors.free_motions, factors.self_stresses

    assert (free.shape[1], factors.redundancy) == (columns - rank, rows - rank)
    assert free @ free.T == pytest.approx(np.eye(columns) - inverse @ jacobian, abs=1e-10)
    assert stresses @ stresses.T == pytest.approx(np.eye(rows) - jacobian @ inverse, abs=1e-10)
    assert factors.motion(gaps) == pytest.approx(inverse @ gaps, abs=1e-10)
    assert factors.reactions(loads) == pytest.approx(inverse.T @ loads, abs=1e-10)
    assert factors.misfit(gaps) == pytest.approx(stresses @ stresses.T @ gaps, abs=1e-10)
    closing, straining = factors.misfit_sizes(np.column_stack([jacobian[:, 5], gaps[:, 0]]))
    assert (closing < 1e-10, straining > 0.5) == (True, rows > rank)


@both
@pytest.mark.parametrize(("weak", "is_free"), [(0.3e-6, True), (3e-6, False), (1e-4, False)])
def test_a_motion_that_is_barely_held(method, weak, is_free):
    rng = np.random.default_rng(1)
    left, singular, right = np.linalg.svd(banded(rng, 50, 30, 30), full_matrices=False)
    jacobian = left * np.append(singular[:-1], weak) @ right
    factors, loads = method(jacobian, LEAST), rng.normal(size=30)
    expected = np.linalg.pinv(jacobian, LEAST / singular[0]).T @ loads

    assert factors.free_motions.shape[1] == is_free
    assert factors.reactions(loads) == pytest.approx(expected, abs=1e-8 * np.abs(expected).max())
    if not is_free:
        assert factors.weakest[0] == pytest.approx(weak)
        assert abs(factors.weakest[1] @ left[:, -1]) == pytest.approx(1)


@both
def test_rows_are_relieved_only_where_others_can_carry_the_load(method):
    rng = np.random.default_rng(2)
    jacobian, loads = banded(rng, 90, 60, 60), rng.normal(size=(60, 2))
    factors = method(jacobian, LEAST)
    reactions, rest = factors.reactions(loads), jacobian.copy()
    rest[[4, 40]] = 0

    expected = np.linalg.pinv(rest).T @ loads
    assert factors.relieved(reactions, [4, 40]) == pytest.approx(expected, abs=1e-10)
    assert factors.relieved(reactions, list(range(20))) is None


def test_a_load_is_shared_as_springs_share_it():
    """The expected forces are those of the stiffness method: K x = load, and f = J x / c."""
    rng = np.random.default_rng(3)
    jacobian, loads = banded(rng, 90, 60, 60), rng.normal(size=(60, 2))
    compliance = rng.uniform(0.1, 10, 90)
    factors = DenseFactors(jacobian, LEAST)

    forces = jacobian / compliance[:, None]
    expected = forces @ np.linalg.solve(jacobian.T @ forces, loads)
    assert factors.shared(factors.reactions(loads), compliance) == pytest.approx(expected, abs=1e-9)
