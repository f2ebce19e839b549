"""A round in the units of its rows, for a problem that has `row_scales`."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from colonnade.cg.abilities import offers
from colonnade.cg.arrays import FloatArray
from colonnade.cg.problem import HasRowScales
from colonnade.cg.state import State
from colonnade.errors import require
from colonnade.policies.features.kernels import Matrix


class Scaled(NamedTuple):
    """A round in which each row is divided by its scale, and its dual multiplied by it. Reduced costs stay the same.

    Attributes:
        state: its `problem` is not scaled, so take the right-hand sides from `rhs`.
        scales: None for a problem without them, whose round is left as it is.
    """

    state: State
    rhs: FloatArray
    scales: FloatArray | None


def in_row_units(state: State) -> Scaled:
    """Returns the scaled round. Raises ConfigError if the problem's scales are at fault."""
    problem = state.problem
    if "row scales" not in state.memo:
        scales = np.array(problem.row_scales(), np.float64) if offers(problem, HasRowScales) else None
        usable = scales is None or (
            scales.shape == problem.rows.rhs.shape and (np.isfinite(scales) & (scales > 0)).all()
        )
        require(usable, f"row_scales must give one finite, positive number for each of the {len(problem.rows)} rows")
        state.memo["row scales"] = scales
    if (scales := state.memo["row scales"]) is None:
        return Scaled(state, problem.rows.rhs, None)
    scaled = replace(
        state,
        columns=replace(state.columns, values=state.columns.values / scales[state.columns.rows]),
        pool=replace(state.pool, values=state.pool.values / scales[state.pool.rows]),
        solution=replace(state.solution, duals=state.solution.duals * scales),
        dual_averages=state.dual_averages * scales,
        best_duals=state.best_duals * scales,
    )
    return Scaled(scaled, problem.rows.rhs / scales, scales)


def edge_weights(coefficients: Matrix) -> Matrix:
    """Squashes scaled coefficients. A 1 stays 1, and the sign of a tiny one still shows."""
    return (np.sign(coefficients) + np.arcsinh(coefficients) / np.arcsinh(np.float32(1))) / np.float32(2)
