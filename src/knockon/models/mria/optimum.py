"""What the solvers take and give, and the test of whether a basis is optimal."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from threadpoolctl import ThreadpoolController

from knockon.support.arrays import Floats
from knockon.support.errors import KnockonError

FEASIBLE, OPTIMAL = 1e-7, 1e-9  # the tolerances on bounds and on reduced costs
TIE = 1e-7  # a smaller reduced cost is taken for none


class Unsolved(KnockonError):
    """The solver found no optimum."""


class Bounds(NamedTuple):
    """Limits on a programme's columns, followed by those on its rows."""

    lower: Floats
    upper: Floats


class Solution(NamedTuple):
    """An optimum. Like the bounds, `values` and `duals` hold the columns and then the rows."""

    objective: float
    values: Floats
    duals: Floats
    basis: Any  # a HighsBasis, unless the programme is large

    def ties(self, bounds: Bounds) -> Bounds:
        """Bounds that admit only the optima: what has a price stays where it is (complementary slackness)."""
        lower, upper = bounds
        return Bounds(
            np.where((self.duals < -TIE) & np.isfinite(upper), upper, lower),
            np.where((self.duals > TIE) & np.isfinite(lower), lower, upper),
        )


def at_basis(
    matrix: sparse.csc_array, cost: Floats, bounds: Bounds, sparsified: Any, near: Floats
) -> Solution | None:
    """The optimum, if it has the basis of `sparsified`, whose columns are `near`. LAPACK is quicker than HiGHS here."""
    rows, columns, variables = matrix.shape[0], near.copy(), np.asarray(sparsified.getBasicVariables()[1])
    basic, tight = variables[variables >= 0], np.setdiff1d(np.arange(rows), -1 - variables)
    prices = np.zeros(rows)
    if len(basic):
        lower, upper = (side[len(columns) + tight] for side in bounds)
        missing = np.where(np.isfinite(lower), lower, upper) - (matrix @ columns)[tight]
        with one_thread():
            factors, pivots, singular = lapack.dgetrf(matrix[:, basic].toarray()[tight])
            if singular or not np.isfinite(missing).all():
                return None
            columns[basic] += lapack.dgetrs(factors, pivots, missing)[0]
            prices[tight] = lapack.dgetrs(factors, pivots, cost[basic], trans=1)[0]
    values, duals = np.append(columns, matrix @ columns), np.append(cost - prices @ matrix, prices)
    within = np.clip(values, *bounds)
    room = np.where(duals > 0, within - bounds.lower, bounds.upper - within)
    if not (abs(values - within) <= FEASIBLE).all() or (room[abs(duals) > OPTIMAL] > FEASIBLE).any():
        return None
    return Solution(float((cost * within[: len(columns)]).sum()), within, duals, sparsified.getBasis())


def one_thread() -> Any:
    """A context in which LAPACK's rounding does not depend on the number of cores."""
    return _libraries().limit(limits=1)


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()
