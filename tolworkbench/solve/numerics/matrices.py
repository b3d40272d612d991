"""Builds and uses matrices that have few entries in each row.

A small matrix is a numpy array, because numpy is then quicker than scipy. A large one is a sparse
array of scipy. Either kind can be multiplied, transposed and sliced.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...libraries import require
from ...model.geometry import Array

Matrix = Any
Indices = NDArray[np.intp]

_MOST_DENSE = 50_000
_SIX = np.arange(6)


def assembled(
    rows: ArrayLike, columns: ArrayLike, values: ArrayLike, shape: tuple[int, int]
) -> Matrix:
    """Return the matrix that has `values` at `rows` and `columns`.

    The three arguments are broadcast together. Values at the same position are added up.
    """
    rows, columns = np.asarray(rows, np.intp), np.asarray(columns, np.intp)
    if math.prod(shape) <= _MOST_DENSE:
        matrix = np.zeros(shape)
        np.add.at(matrix, (rows, columns), values)
        return matrix
    rows, columns, values = (array.ravel() for array in np.broadcast_arrays(rows, columns, values))
    sparse = require("scipy.sparse").csr_array((values, (rows, columns)), shape, float)
    sparse.eliminate_zeros()
    return sparse


def on_ends(wrenches: Array, ends: Indices, count: int) -> Matrix:
    """Return a matrix with a row for each wrench, and six columns for each of `count` bodies.

    Each row of `ends` holds the indices of two bodies. The wrench acts on the second body, and its
    opposite on the first. The index `count` stands for no body.
    """
    rows = np.arange(len(ends))
    if 6 * len(ends) * count <= _MOST_DENSE:
        matrix = np.zeros((len(ends), count + 1, 6))
        matrix[rows, ends[:, 1]] = wrenches
        matrix[rows, ends[:, 0]] -= wrenches
        return matrix[:, :count].reshape(len(ends), 6 * count)
    values = np.stack([-wrenches, wrenches], axis=1)
    shape = len(ends), 6 * (count + 1)
    return assembled(rows[:, None, None], 6 * ends[..., None] + _SIX, values, shape)[:, :-6]


def widened(matrix: Matrix, columns: int) -> Matrix:
    """Return the matrix with columns of zeros appended, so that it has `columns` in all."""
    if isinstance(matrix, np.ndarray):
        return np.hstack([matrix, np.zeros((len(matrix), columns - matrix.shape[1]))])
    wide = matrix.copy()
    wide.resize(matrix.shape[0], columns)
    return wide


def factorised(matrix: Matrix) -> Any:
    """Return the LU decomposition of a sparse matrix."""
    matrix = matrix.tocsc()
    # SuperLU takes only 32-bit indices, and older scipy does not convert them.
    matrix.indices, matrix.indptr = matrix.indices.astype(np.intc), matrix.indptr.astype(np.intc)
    return require("scipy.sparse.linalg").splu(matrix)


def inverse_columns(matrix: Matrix, columns: Sequence[int]) -> Iterator[Array]:
    """Yield these columns of the inverse of a square matrix."""
    if isinstance(matrix, np.ndarray):
        yield from np.linalg.inv(matrix).T[columns]
        return
    solve, size = factorised(matrix).solve, matrix.shape[0]
    yield from (solve(np.eye(1, size, column)[0]) for column in columns)


def dense(matrix: Matrix) -> Array:
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()


def column_peaks(matrix: Matrix) -> Array:
    """Return the largest absolute value in each column."""
    return dense(abs(matrix).max(axis=0)).ravel() if matrix.shape[1] else np.zeros(0)
