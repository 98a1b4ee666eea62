"""Linear programmes through HiGHS: the matrix is passed once, and each solve brings its costs and bounds."""

from typing import Any

import numpy as np
from highspy import Highs, HighsBasis, HighsBasisStatus, HighsModelStatus, MatrixFormat, ObjSense
from scipy import sparse

from knockon.models.mria.optimum import OPTIMAL, Bounds, Solution, Unsolved, at_basis
from knockon.support.arrays import Floats, Ints

BASIC, AT_LOWER, AT_UPPER = HighsBasisStatus.kBasic, HighsBasisStatus.kLower, HighsBasisStatus.kUpper
DUAL, PRIMAL = 1, 4  # HiGHS's simplex strategies
KEPT_FROM = (0.03, 0.005)  # the least coefficient in a sparsified programme: at first, and if that stalls
STALLED = 0.8  # a round with more than this share of the last one's pivots
CORRECTIONS = 15  # the most rounds on a sparsified programme
SETTLED = 3  # after a round with fewer pivots, its basis is tried on the whole matrix
_NO_ROWS = np.zeros(0, int)
VIOLATION = 1e-5  # a solution further outside its bounds is refused
PIVOTS_AT_ONCE = 5000  # between chances for Ctrl-C

ALWAYS = {"output_flag": False, "small_matrix_value": 1e-12, "dual_feasibility_tolerance": OPTIMAL}
QUICK = {
    "solver": "simplex",
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,  # Devex
    "primal_simplex_bound_perturbation_multiplier": 0.0,  # step 2 is too sensitive to its bounds
}
CAREFUL: tuple[dict[str, Any], ...] = (  # tried in turn, each from scratch, if the quick way fails
    {"solver": "simplex", "presolve": "off"},
    {"solver": "simplex", "presolve": "on"},
    {"solver": "ipm", "presolve": "off"},
)


def basis_of(columns: list[HighsBasisStatus], rows: list[HighsBasisStatus]) -> HighsBasis:
    basis = HighsBasis()
    basis.col_status, basis.row_status, basis.valid, basis.alien = columns, rows, True, False
    return basis


class Programme:
    """Minimises `cost @ z` with bounds on `z` and on `matrix @ z`."""

    def __init__(self, matrix: Any) -> None:
        self.matrix = sparse.csc_array(matrix)
        self.rows, self.columns = self.matrix.shape
        self._each = np.arange(self.columns, dtype=np.int32)
        self._highs = self._load(QUICK | {"simplex_iteration_limit": PIVOTS_AT_ONCE})
        self._factorised: HighsBasis | None = None  # the basis that HiGHS holds
        self._splits: dict[float, tuple[sparse.csc_array, sparse.csr_array]] = {}
        self._pending: HighsBasis | None = None  # that of the last optimum, if HiGHS has not seen it

    def solve(
        self, cost: Floats, bounds: Bounds, start: HighsBasis | None = None, method: int = DUAL
    ) -> Solution:
        """The optimum. Unless `start` is the last optimum's basis, earlier solves do not change a bit of it."""
        if start is None:
            return self.from_afar(cost, bounds)
        if start is not self._factorised:
            self._restart(start)
        return self._finish(cost, bounds, method)

    def improve(self, cost: Floats, bounds: Bounds) -> Solution:
        """Go on from the last optimum, which `bounds` still admit, towards another goal."""
        if self._pending:
            self._restart(self._pending)
        return self._finish(cost, bounds, PRIMAL)

    def from_afar(
        self, cost: Floats, bounds: Bounds, start: HighsBasis | None = None, scarce: Ints = _NO_ROWS
    ) -> Solution:
        """The optimum, by way of a sparsified programme. The `scarce` rows, whose prices matter most, stay whole.

        Nearly every firm buys a little from every other. Without those small coefficients a pivot costs a
        fraction as much. After each round, what they would add to the rows and the reduced costs is put
        into its bounds and costs, so a basis that no longer changes is optimal for the whole matrix.
        """
        pooled = ~np.isin(np.arange(self.rows), scarce)
        columns, prices = np.zeros(self.columns), np.zeros(self.rows)
        for least in KEPT_FROM:
            kept, left_out = self._split(least)
            sparsified = Programme(
                kept + sparse.eye_array(self.rows, format="csc")[:, scarce] @ left_out[scarce]
            )
            highs, pivots = sparsified._highs, np.inf
            highs.changeColsBounds(self.columns, self._each, *(side[: self.columns] for side in bounds))
            sparsified._restart(start)
            for again in range(CORRECTIONS):
                shift = pooled * (left_out @ columns)
                shifted = Bounds(*(side[self.columns :] - shift for side in bounds))
                sparsified._rerun(highs, cost - (pooled * prices) @ left_out, shifted, DUAL)
                if highs.getModelStatus() != HighsModelStatus.kOptimal:
                    break
                found, before, pivots = highs.getSolution(), pivots, highs.getInfo().simplex_iteration_count
                columns, prices = np.array(found.col_value), np.array(found.row_dual)
                settled = again and pivots < SETTLED
                if settled and (solution := at_basis(self.matrix, cost, bounds, highs, columns)):
                    self._factorised, self._pending = None, solution.basis
                    return solution
                if again > 1 and pivots > max(STALLED * before, 50):
                    break
            start = basis if (basis := highs.getBasis()).valid else start
        self._restart(start)
        return self._finish(cost, bounds, DUAL)

    def _split(self, least: float) -> tuple[sparse.csc_array, sparse.csr_array]:
        """The coefficients from `least`, and the others."""
        if least not in self._splits:
            kept = self.matrix * (abs(self.matrix) >= least)
            self._splits[least] = kept, sparse.csr_array(self.matrix - kept)
        return self._splits[least]

    def _restart(self, start: HighsBasis | None) -> None:
        self._pending = None
        self._highs.clearSolver()
        if start is not None:
            self._highs.setBasis(start)

    def _finish(self, cost: Floats, bounds: Bounds, method: int) -> Solution:
        self._factorised = None
        self._run(self._highs, cost, bounds, method)
        if self._highs.getModelStatus() == HighsModelStatus.kUnknown:  # stalled near the optimum
            self._restart(self._highs.getBasis())
            self._run(self._highs, cost, bounds, DUAL)
        if solution := self._optimum(self._highs, cost, bounds):
            self._factorised = solution.basis
            return solution
        for options in CAREFUL:
            highs = self._load(options | {"simplex_iteration_limit": self._most_pivots})
            self._run(highs, cost, bounds, DUAL, rounds=1)
            if solution := self._optimum(highs, cost, bounds):
                self._restart(solution.basis)
                return solution
        status = highs.getModelStatus()
        inexact = status == HighsModelStatus.kOptimal
        cause = "its answer breaks a constraint" if inexact else highs.modelStatusToString(status).lower()
        raise Unsolved(f"HiGHS: {cause}")

    @property
    def _most_pivots(self) -> int:
        return 10 * (self.rows + self.columns) + PIVOTS_AT_ONCE

    def _load(self, options: dict[str, Any]) -> Highs:
        highs, matrix = Highs(), self.matrix
        for name, value in (ALWAYS | options | {"threads": 1}).items():
            highs.setOptionValue(name, value)
        sizes = self.columns, self.rows, matrix.nnz, int(MatrixFormat.kColwise), int(ObjSense.kMinimize), 0.0
        columns, rows = np.zeros(self.columns), np.zeros(self.rows)
        costs_and_bounds = columns, columns, columns, rows, rows
        continuous = np.zeros(self.columns, np.int32)
        highs.passModel(*sizes, *costs_and_bounds, matrix.indptr, matrix.indices, matrix.data, continuous)
        return highs

    def _run(self, highs: Highs, cost: Floats, bounds: Bounds, method: int, rounds: int = 0) -> None:
        highs.changeColsBounds(self.columns, self._each, *(side[: self.columns] for side in bounds))
        self._rerun(highs, cost, Bounds(*(side[self.columns :] for side in bounds)), method, rounds)

    def _rerun(self, highs: Highs, cost: Floats, of_rows: Bounds, method: int, rounds: int = 0) -> None:
        """With the columns' bounds as they were."""
        highs.changeColsCost(self.columns, self._each, cost)
        for row, (lower, upper) in enumerate(
            zip(of_rows.lower.tolist(), of_rows.upper.tolist(), strict=True)
        ):
            highs.changeRowBounds(row, lower, upper)
        highs.setOptionValue("simplex_strategy", method)
        for _ in range(rounds or self._most_pivots // PIVOTS_AT_ONCE):
            highs.run()
            if highs.getModelStatus() == HighsModelStatus.kNotset:
                highs.setOptionValue("threads", 0)  # other code has fixed the process's number of threads
                highs.run()
            if highs.getModelStatus() != HighsModelStatus.kIterationLimit:
                return

    def _optimum(self, highs: Highs, cost: Floats, bounds: Bounds) -> Solution | None:
        """The solver's answer, if it calls it optimal and it meets the constraints."""
        if highs.getModelStatus() != HighsModelStatus.kOptimal:
            return None
        found = highs.getSolution()
        columns = np.array(found.col_value)
        values = np.concatenate([columns, self.matrix @ columns])
        within = np.clip(values, *bounds)
        if not np.allclose(values, within, rtol=1e-9, atol=VIOLATION):
            return None
        duals = np.concatenate([found.col_dual, found.row_dual])
        return Solution(float((cost * within[: self.columns]).sum()), within, duals, highs.getBasis())
