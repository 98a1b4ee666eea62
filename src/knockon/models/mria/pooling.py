"""A quick stand-in for a dense matrix: its large coefficients, and the small ones pooled by product."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from knockon.support.arrays import Floats, Ints

LARGE = 1e-3  # a flow is kept apart from this share of its buyer's or its seller's output


class Pooled(NamedTuple):
    """The matrix `large + shares @ pools`. Pooling keeps what each column takes of a product, and each row's total."""

    large: sparse.csc_array  # row x column
    shares: sparse.csc_array  # row x pool: the row's part of what the pool delivers
    pools: sparse.csc_array  # pool x column

    def times(self, columns: Floats) -> Floats:
        return self.large @ columns + self.shares @ (self.pools @ columns)

    def transposed(self) -> "Pooled":
        return Pooled(self.large.T, self.pools.T, self.shares.T)

    def absolute(self) -> "Pooled":
        return Pooled(*map(abs, self))

    def only(self, columns: Ints) -> "Pooled":
        return Pooled(self.large[:, columns], self.shares, self.pools[:, columns])

    def apart(self, rows: Ints, matrix: sparse.csc_array) -> "Pooled":
        """With some rows of `matrix` taken out of their pools."""
        chosen = sparse.eye_array(matrix.shape[0], format="csc")[:, rows]
        small = matrix[rows] - self.large[rows]
        others = self.shares - chosen @ self.shares[rows]
        shares = others @ sparse.diags_array(1 / np.maximum(others.sum(axis=0), 1e-30))
        return _single(self.large + chosen @ small, shares, self.pools - (self.shares[rows] > 0).T @ small)


def pooled(matrix: sparse.csc_array, column_sizes: Floats, row_sizes: Floats, pool_of_row: Ints) -> Pooled:
    """Only inputs, which are negative, go into the pools."""
    flows = np.repeat(column_sizes, np.diff(matrix.indptr))
    flows *= matrix.data
    small = (matrix.data < 0) & (matrix.data > -LARGE) & (flows > (-LARGE * row_sizes)[matrix.indices])
    del flows
    rest = sparse.csc_array((matrix.data * small, matrix.indices, matrix.indptr), matrix.shape)
    kept = np.flatnonzero(~small)
    starts = np.searchsorted(kept, matrix.indptr).astype(matrix.indices.dtype)
    large = sparse.csc_array((matrix.data[kept], matrix.indices[kept], starts), matrix.shape)

    row = np.arange(len(pool_of_row))
    member = sparse.csc_array((np.ones(len(row)), (pool_of_row, row)))
    sold = rest @ column_sizes
    share = np.divide(sold, (member @ sold)[pool_of_row], out=np.zeros(len(row)), where=sold < 0)
    return _single(large, sparse.csr_array((share, (row, pool_of_row))), member @ rest)


def _single(*parts: Any) -> Pooled:
    return Pooled(*(sparse.csc_array(part, dtype=np.float32) for part in parts))
