"""The loss of `trainer=duals`. Each term is a mean over the linking rows, in units of the centre's usual error."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from colonnade.cg.arrays import FloatArray
from colonnade.cg.lagrangian import Lagrangian
from colonnade.cg.rows import EXACTLY
from colonnade.training.duals.collection import Example

_LEAST_AMOUNT = 1e-3
_ERROR_WEIGHT = 0.05
"""The expected errors share the network with the duals, and must not take it over."""


class Loss(NamedTuple):
    """The loss of a minibatch.

    Attributes:
        distance: from the predicted duals to the stored ones.
        gap: from their Lagrangian value to the LP's. Optimal duals are not unique, and all have the same gap.
    """

    total: Tensor
    distance: float
    gap: float


def usual_error(examples: Sequence[Example]) -> float:
    """Returns the mean distance from the centre to the stored duals, in the graphs' units."""
    errors = [(np.abs(own.duals - graph.centre) / graph.unit)[~rows.is_convexity] for graph, rows, own in examples]
    return float(np.concatenate(errors).mean()) or 1.0


def lagrangian_gap(example: Example, duals: FloatArray, softness: float) -> tuple[float, FloatArray]:
    """Returns the LP's value less the Lagrangian value over the stored columns, and the gradient of that.

    In each block, a soft minimum of the reduced costs takes the place of the least one. So many violated columns
    push on the duals at once, and they stand in for the columns that were never generated.
    """
    rows, (_, objective, usage, columns) = example.rows, example.solution
    lagrangian, convexity = Lagrangian(rows), rows.convexity
    margins, blocks = lagrangian.margins(columns, duals)
    if (in_none := blocks < 0).any():
        columns, margins, blocks = columns.take(~in_none), margins[~in_none], blocks[~in_none]
    limits = rows.rhs[convexity] if len(convexity) else np.array([np.inf])
    floors = lagrangian.floors_of(margins, blocks)
    forced = (rows.senses[convexity] == EXACTLY if len(convexity) else False) & np.isfinite(floors)
    floors = np.where(forced, floors, np.minimum(floors, 0.0))
    weights = np.exp((floors[blocks] - margins) / softness)
    idle = np.exp(np.where(forced, -np.inf, floors) / softness)  # a block may also use no column
    uses = np.where(forced, limits, np.minimum(limits, max(usage, 1.0)))
    amounts = weights * (uses / (np.bincount(blocks, weights, len(floors)) + idle))[blocks]
    gap = objective - rows.rhs @ (duals * lagrangian.linking) - uses @ floors
    used = np.flatnonzero(amounts > _LEAST_AMOUNT)
    return float(gap), (columns.take(used).activities(amounts[used], len(rows)) - rows.rhs) * lagrangian.linking


def loss(outputs: Tensor, examples: Sequence[Example], spread: float, lagrangian: float, softness: float) -> Loss:
    """Returns the distance, plus `lagrangian` times the gap, plus the likelihood of the errors under a Laplace law."""

    def joined(arrays: list[FloatArray]) -> Tensor:
        return torch.as_tensor(np.concatenate(arrays), dtype=outputs.dtype, device=outputs.device)

    linking = [~each.rows.is_convexity for each in examples]
    shares = [own / max(own.sum(), 1) / len(examples) / spread for own in linking]
    centres = joined([each.graph.centre / each.graph.unit for each in examples])
    targets = joined([each.solution.duals / each.graph.unit for each in examples])
    shift, stretch, log_error = outputs.unbind(dim=1)
    duals, weights = centres + shift + stretch * joined([each.graph.lever for each in examples]), joined(shares)
    errors, log_error = (duals - targets).abs(), log_error.clamp(-6, 6)
    distance = weights @ errors
    likelihood = weights @ (errors.detach() * (-log_error).exp() + spread * log_error)

    gap, slopes, ends = 0.0, [], np.cumsum([len(own) for own in linking])
    for each, own, share in zip(examples, np.split(duals.detach().cpu().numpy(), ends), shares, strict=False):
        unit = each.graph.unit
        value, slope = lagrangian_gap(each, unit * own.astype(np.float64), softness * spread * unit)
        gap += value / unit * share.max(initial=0.0)
        slopes.append(slope * share)
    total = distance + _ERROR_WEIGHT * likelihood + lagrangian * (joined(slopes) @ duals)  # the gap's tangent
    return Loss(total, distance.item(), gap)
