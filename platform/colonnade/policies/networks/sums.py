"""Sums over a graph's neighbours. They need no table with a line for each edge, and add in the same order on a GPU."""

from typing import Any

import numpy as np
import torch
from numba import njit
from torch import Tensor
from torch.nn import functional

from colonnade.cg.arrays import IntArray

_Bags = tuple[Tensor, Tensor, Tensor | None]
"""The sources of all targets in a row, the place at which each target's sources begin, and the weight of each."""


class Sums:
    """A linear map from a table of sources to one of targets. Edge e adds line `sources[e]` to line `targets[e]`."""

    def __init__(self, forward: _Bags, backward: _Bags) -> None:
        self._forward, self._backward = forward, backward

    @classmethod
    def of(
        cls,
        targets: IntArray,
        sources: IntArray,
        shape: tuple[int, int],
        device: torch.device | None,
        weights: np.ndarray | None = None,
    ) -> "Sums":
        """Builds the map from `shape[1]` sources to `shape[0]` targets, with one copy to the device, or two."""
        parts = *_grouped(targets, sources, shape[0]), *_grouped(sources, targets, shape[1])
        there = torch.as_tensor(np.concatenate(parts), device=device).split([*map(len, parts)])
        if weights is None:
            return cls((there[0], there[1], None), (there[2], there[3], None))
        edges = np.arange(len(weights))
        orders = _grouped(targets, edges, shape[0])[0], _grouped(sources, edges, shape[1])[0]
        forward, backward = torch.as_tensor(weights[np.stack(orders)], device=device)
        return cls((there[0], there[1], forward), (there[2], there[3], backward))

    def __call__(self, table: Tensor) -> Tensor:
        return _Sum.apply(table, self)

    @property
    def transposed(self) -> "Sums":
        """The map along the same edges, from the targets to the sources."""
        return Sums(self._backward, self._forward)


class _Sum(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, table: Tensor, sums: Sums) -> Tensor:
        context.sums, (members, starts, weights) = sums, sums._forward
        return functional.embedding_bag(
            members, table.detach().contiguous(), starts, mode="sum", per_sample_weights=weights
        )

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor, None]:
        return context.sums.transposed(gradient), None


@njit(cache=True)
def _grouped(keys: IntArray, values: IntArray, count: int) -> tuple[IntArray, IntArray]:
    """Sorts the values by their keys, which are below `count`. Returns them, and the place of each key's first."""
    starts = np.zeros(count + 1, np.int64)
    for key in keys:
        starts[key + 1] += 1
    starts = starts.cumsum()
    grouped, free = np.empty(len(values), np.int64), starts.copy()
    for at, key in enumerate(keys):
        grouped[free[key]] = values[at]
        free[key] += 1
    return grouped, starts[:-1]
