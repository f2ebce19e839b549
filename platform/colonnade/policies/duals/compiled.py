"""The forward pass of `network.DualNetwork` in numba, for one graph."""

import numpy as np

from colonnade.policies.compiled.layers import LINEAR, dense
from colonnade.policies.compiled.networks import Dense, linear
from colonnade.policies.duals.inputs import OUTPUTS, DualGraph, Names
from colonnade.policies.duals.messages import hear
from colonnade.policies.features.kernels import Matrix
from colonnade.policies.folder import WeightReader
from colonnade.policies.shapes import DualShape

_RELU = 0.0


class CompiledNetwork:
    """The built-in network with given weights. Raises InputError if they do not fit the shape."""

    def __init__(self, shape: DualShape, names: Names, reader: WeightReader) -> None:
        def standardised(name: str, inputs: int, outputs: int) -> Dense:
            weights, bias = linear(reader, name, inputs, outputs)
            weights *= reader.take(f"{name}.scale", inputs)[:, None]
            return weights, bias - reader.take(f"{name}.mean", inputs) @ weights

        width, spread = shape.width, reader.take("spread", 1)
        self._rows = standardised("rows", len(names.rows), width)
        self._edges = standardised("edges", len(names.edges), shape.edge_width)
        self._layers = [
            (
                linear(reader, f"{name}.ends", width, 2 * width),
                linear(reader, f"{name}.links", shape.edge_width, width, bias=False),
                linear(reader, f"{name}.hidden", 3 * width, width),
                linear(reader, f"{name}.overall", width, width, bias=False)[0],
                linear(reader, f"{name}.change", width, width),
            )
            for name in (f"layers.{at}" for at in range(shape.row_layers))
        ]
        self._hidden = linear(reader, "hidden", width, width)
        self._readout = linear(reader, "readout", width, len(OUTPUTS))
        for values in self._readout:
            values[..., :2] *= spread
        reader.finish()

    def outputs(self, graph: DualGraph) -> Matrix:
        rows, links = dense(graph.rows, *self._rows, LINEAR), dense(graph.edge_features, *self._edges, _RELU)
        for to_ends, to_links, (to_hidden, bias), overall, change in self._layers:
            heard = hear(dense(rows, *to_ends, LINEAR), dense(links, *to_links, LINEAR), graph.edges)
            bias = dense(rows.mean(axis=0, keepdims=True), overall, bias, LINEAR)[0]
            rows += dense(dense(np.hstack((rows, heard)), to_hidden, bias, _RELU), *change, LINEAR)
        return dense(dense(rows, *self._hidden, _RELU), *self._readout, LINEAR)
