"""Linear programmes through HiGHS: the matrix is passed once, and each solve brings its costs and bounds."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from highspy import Highs, HighsBasis, HighsBasisStatus, HighsLp, HighsModelStatus
from scipy import sparse

from knockon.arrays import Floats
from knockon.errors import KnockonError

BASIC, AT_LOWER, AT_UPPER = HighsBasisStatus.kBasic, HighsBasisStatus.kLower, HighsBasisStatus.kUpper
DUAL, PRIMAL = 1, 4  # HiGHS's simplex strategies
SKETCH_FROM = 0.03  # the least coefficient that the sketch of a matrix keeps
CORRECTIONS = 15  # the most rounds on the sketch
SETTLED = 10  # a round with fewer pivots is the last
TIE = 1e-7  # a smaller reduced cost is taken for none
VIOLATION = 1e-5  # a solution further outside its bounds is refused
PIVOTS_AT_ONCE = 5000  # between chances for Ctrl-C

ALWAYS = {"output_flag": False, "small_matrix_value": 1e-12, "dual_feasibility_tolerance": 1e-9}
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


def basis_of(columns: list[HighsBasisStatus], rows: list[HighsBasisStatus]) -> HighsBasis:
    basis = HighsBasis()
    basis.col_status, basis.row_status, basis.valid, basis.alien = columns, rows, True, False
    return basis


class Programme:
    """Minimises `cost @ z` with bounds on `z` and on `matrix @ z`."""

    def __init__(self, matrix: Any) -> None:
        self.matrix = sparse.csc_array(matrix)
        self.rows, self.columns = self.matrix.shape
        self._highs = self._load(QUICK | {"simplex_iteration_limit": PIVOTS_AT_ONCE})
        self._factorised: HighsBasis | None = None  # the basis that HiGHS holds

    def solve(
        self, cost: Floats, bounds: Bounds, start: HighsBasis | None = None, method: int = DUAL
    ) -> Solution:
        """The optimum. Unless `start` is the last optimum's basis, earlier solves do not change a bit of it."""
        if start is None or start is not self._factorised:
            self._restart(start or self.guess(cost, bounds))
        return self._finish(cost, bounds, method)

    def improve(self, cost: Floats, bounds: Bounds) -> Solution:
        """Go on from the last optimum, which `bounds` still admit, towards another goal."""
        return self._finish(cost, bounds, PRIMAL)

    def guess(self, cost: Floats, bounds: Bounds, start: HighsBasis | None = None) -> HighsBasis | None:
        """A basis near the optimum, from a sketch of the matrix.

        Nearly every firm buys a little from every other. Without those small coefficients a pivot costs a
        fraction as much. After each round, what they would add to the rows and the reduced costs is put
        into the sketch's bounds and costs, so a basis that no longer changes is optimal for the whole matrix.
        """
        sketch, left_out = self._sketch
        highs, correction, shift = sketch._highs, np.zeros(self.columns), np.zeros(self.columns + self.rows)
        sketch._restart(start)
        for again in range(CORRECTIONS):
            sketch._run(highs, cost - correction, Bounds(bounds.lower - shift, bounds.upper - shift), DUAL)
            if (basis := highs.getBasis()).valid:
                start = basis
            settled = again and highs.getInfo().simplex_iteration_count < SETTLED
            if settled or highs.getModelStatus() != HighsModelStatus.kOptimal:
                break
            found = highs.getSolution()
            correction, shift[self.columns :] = found.row_dual @ left_out, left_out @ found.col_value
        return start

    @cached_property
    def _sketch(self) -> tuple["Programme", sparse.csc_array]:
        kept = self.matrix * (abs(self.matrix) >= SKETCH_FROM)
        return Programme(kept), self.matrix - kept

    def _restart(self, start: HighsBasis | None) -> None:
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
        highs, lp = Highs(), HighsLp()
        for name, value in (ALWAYS | options | {"threads": 1}).items():
            highs.setOptionValue(name, value)
        lp.num_row_, lp.num_col_ = self.rows, self.columns
        lp.col_cost_ = lp.col_lower_ = lp.col_upper_ = np.zeros(self.columns)
        lp.row_lower_ = lp.row_upper_ = np.zeros(self.rows)
        cells = lp.a_matrix_
        cells.start_, cells.index_, cells.value_ = self.matrix.indptr, self.matrix.indices, self.matrix.data
        highs.passModel(lp)
        return highs

    def _run(self, highs: Highs, cost: Floats, bounds: Bounds, method: int, rounds: int = 0) -> None:
        columns = np.arange(self.columns, dtype=np.int32)
        highs.changeColsCost(self.columns, columns, cost)
        highs.changeColsBounds(self.columns, columns, *(side[: self.columns] for side in bounds))
        for row, limits in enumerate(np.transpose(bounds)[self.columns :].tolist()):
            highs.changeRowBounds(row, *limits)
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
