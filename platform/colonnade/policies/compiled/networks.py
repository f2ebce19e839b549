"""The trained networks without torch. Each takes one graph, and computes only what a choice depends on."""

from collections.abc import Callable

import numpy as np

from colonnade.cg.arrays import BoolArray, IntArray
from colonnade.policies.actions import Picks, Subsets
from colonnade.policies.compact import PickInputs
from colonnade.policies.compiled import layers
from colonnade.policies.compiled.compact import MASTER_FEATURES
from colonnade.policies.compiled.scaling import min_max_scaled, standardised
from colonnade.policies.compiled.subsets import clipped, read_subsets, summary_size, write_summary
from colonnade.policies.features import Features
from colonnade.policies.features.graph import Graph
from colonnade.policies.features.kernels import Matrix
from colonnade.policies.folder import WeightReader
from colonnade.policies.shapes import Architecture, PickerShape, ScorerShape

Dense = tuple[Matrix, Matrix]


def linear(reader: WeightReader, name: str, inputs: int, outputs: int, bias: bool = True) -> Dense:
    weights = np.ascontiguousarray(reader.take(f"{name}.weight", outputs, inputs).T)
    return weights, reader.take(f"{name}.bias", outputs) if bias else np.zeros(outputs, np.float32)


def _perceptron(reader: WeightReader, name: str, inputs: int, width: int, depth: int) -> list[Dense]:
    return [linear(reader, f"{name}.{2 * at}", width if at else inputs, width) for at in range(depth)]


def _through(perceptron: list[Dense], table: Matrix) -> Matrix:
    for weights, bias in perceptron:
        table = layers.dense(table, weights, bias, layers.LEAKY)
    return table


class CompiledEncoder:
    """The built-in `Encoder`, in numba."""

    def __init__(self, reader: WeightReader, row_features: int, column_features: int, width: int, depth: int) -> None:
        def convolution(name: str) -> tuple[Matrix, ...]:
            reader.take(f"{name}.eps", 1)  # not trained, and 0
            norm = reader.take(f"{name}.nn.1.weight", width), reader.take(f"{name}.nn.1.bias", width)
            return *linear(reader, f"{name}.nn.0", width, width), *norm, *linear(reader, f"{name}.nn.3", width, width)

        self._rows = linear(reader, "encoder.rows", row_features, width)
        self._columns = linear(reader, "encoder.columns", column_features, width)
        self._layers = [
            (convolution(f"encoder.to_rows.{at}"), convolution(f"encoder.to_columns.{at}")) for at in range(depth)
        ]

    def embed(self, graph: Graph, count: int, columns: Matrix | None = None) -> tuple[Matrix, Matrix]:
        """Returns the embeddings of the rows and of the last `count` columns, for which alone the last layer runs.

        `columns` replaces the features of the graph's columns.
        """
        rows = layers.dense(graph.rows, *self._rows, layers.LINEAR)
        columns = layers.dense(graph.columns if columns is None else columns, *self._columns, layers.LINEAR)
        of_column, of_row = graph.edges[0], graph.edges[1]
        for left, (to_rows, to_columns) in enumerate(self._layers, 1 - len(self._layers)):
            rows = layers.convolve(rows, columns, of_row, of_column, graph.weights, 0, to_rows)
            first = 0 if left else len(columns) - count
            columns = layers.convolve(columns, rows, of_column, of_row, graph.weights, first, to_columns)
        return rows, columns


class CompiledActor:
    """`ActorCritic` in numba."""

    def __init__(self, shape: Architecture, features: Features, subsets: Subsets, reader: WeightReader) -> None:
        self._subsets = subsets
        width, depth, pairs = shape.width, shape.dense_layers, len(features.pairs)
        global_width = shape.global_width if shape.global_features else 0
        self._encoder = CompiledEncoder(reader, len(features.rows), len(features.columns), width, shape.graph_layers)
        self._globals = _perceptron(
            reader, "overall", len(features.globals), global_width, depth if global_width else 0
        )
        self._attention = [
            (
                linear(reader, f"{name}.lin", width, width, bias=False)[0],
                *(reader.take(f"{name}.att_{end}", 1, 1, width)[0, 0] for end in ("src", "dst")),
                reader.take(f"{name}.att_edge", 1, 1, width)[0, 0]
                @ reader.take(f"{name}.lin_edge.weight", width, pairs),
                reader.take(f"{name}.bias", width),
            )
            for name in (f"attention.{at}" for at in range(shape.attention_layers if shape.attention else 0))
        ]
        self._candidate = _perceptron(reader, "candidate", (1 + shape.attention) * width + global_width, width, depth)
        self._subset = linear(reader, "subset", width, width)
        self._readout = reader.take("readout.weight", 1, width)[0]
        self._summary = np.zeros((width + 1, 0), np.float32)
        if shape.subset_features:
            size = summary_size(features)
            hidden, direct = (
                reader.take("summary.hidden.weight", width, size),
                reader.take("summary.direct.weight", 1, size),
            )
            self._summary = np.concatenate((hidden, direct))
        self._critic = _perceptron(reader, "critic.0", 3 * width + global_width, width, max(depth - 1, 1))
        self._value = linear(reader, "critic.1", width, 1)
        self._masks = subsets.mask(np.arange(subsets.pool_size + 1))
        reader.finish()

    def best(self, graph: Graph) -> IntArray:
        """Returns the members of the subset that scores highest."""
        own = self._encoder.embed(graph, graph.candidates)[1]
        return self._subsets.members[self._scores(graph, own, self._of_round(graph)).argmax()]

    def outputs(self, graph: Graph) -> tuple[Matrix, float]:
        """Returns the logit of each subset, and the critic's value."""
        rows, columns = self._encoder.embed(graph, len(graph.columns))
        own, of_round = columns[-graph.candidates :], self._of_round(graph)
        summary = layers.joined_means((columns[: -graph.candidates], own, rows, of_round))
        value = layers.dense(_through(self._critic, summary), *self._value, layers.LINEAR).item()
        return clipped(self._scores(graph, own, of_round)), value

    def _of_round(self, graph: Graph) -> Matrix:
        return _through(self._globals, graph.globals[None]) if self._globals else np.empty((1, 0), np.float32)

    def _scores(self, graph: Graph, own: Matrix, of_round: Matrix) -> Matrix:
        subsets, parts = self._subsets, [own, of_round.repeat(len(own), 0)]
        if self._attention:
            for layer in self._attention:
                own = layers.attend(own, graph.pairs, layer)
            parts.append(own)
        candidates = layers.dense(_through(self._candidate, np.concatenate(parts, 1)), *self._subset, layers.LINEAR)
        allowed = self._masks[len(own)]
        summaries = np.empty((self._summary.shape[1], 1, len(subsets.members)), np.float32)
        if len(summaries):
            arrays = allowed, graph.columns, graph.pairs, graph.rows, graph.edges
            write_summary(summaries, 0, subsets.members, subsets.incidence, *arrays)
        return read_subsets(candidates, subsets.incidence, summaries[:, 0], self._summary, self._readout, allowed)


class CompiledScorer:
    """The part of `Scorer` that computes the gains, in numba."""

    def __init__(self, shape: ScorerShape, features: Features, reader: WeightReader) -> None:
        self._shape = shape
        width, columns = shape.width, len(features.columns)
        context = (len(features.globals) + columns + 3 * len(features.pairs) + 1) * shape.context
        self._encoder = CompiledEncoder(reader, len(features.rows), columns + 1, width, shape.graph_layers)
        self._gain = _perceptron(reader, "gain.0", width + context, width, shape.dense_layers)
        self._readout = reader.take("gain.1.weight", 1, width)[0]
        reader.finish(spare="value.")

    def gains(self, graph: Graph) -> Matrix:
        return self.scoring(graph)(np.zeros(graph.candidates, np.bool_))

    def scoring(self, graph: Graph) -> Callable[[BoolArray], Matrix]:
        """Returns a function from the candidates picked so far to the gains."""
        graph = min_max_scaled(graph) if self._shape.min_max else graph
        features, count = graph.columns, graph.candidates
        columns = np.concatenate((features, np.full((len(features), 1), -1, np.float32)), 1)
        fixed = [graph.globals[None].repeat(count, 0), layers.standardise(features[-count:].copy())]

        def gains(picked: BoolArray) -> Matrix:
            columns[-count:, -1] = ~picked
            own = self._encoder.embed(graph, count, columns)[1]
            if self._shape.context:
                own = np.concatenate((own, *fixed, layers.pick_context(graph.pairs, picked)), 1)
            return _through(self._gain, own) @ self._readout

        return gains

    def pick_in_turn(
        self, graph: Graph, allowed: BoolArray, picks: Picks, rng: np.random.Generator | None = None, epsilon: float = 0
    ) -> IntArray:
        """Picks as `Scorer.pick_in_turn` does, but returns the picked positions in their order."""
        scoring, picked = self.scoring(graph), np.zeros(graph.candidates, np.bool_)
        order = [0] if picks.best_first else []
        picked[order] = True
        gains: np.ndarray
        for turn in range(len(order), np.count_nonzero(allowed)):
            if rng is not None and rng.random() < epsilon:
                gains, stop = rng.random(len(picked)), rng.random()
            else:
                gains, stop = scoring(picked), -picks.margin
            gains = np.where(allowed & ~picked, gains, -np.inf)
            if turn >= picks.least and gains.max() < stop:
                break
            order.append(int(gains.argmax()))
            picked[order[-1]] = True
        return np.array(order)


class CompiledPicker:
    """The part of `Picker` that computes the corrections, in numba."""

    def __init__(self, shape: PickerShape, features: Features, reader: WeightReader) -> None:
        width, inputs = shape.width, shape.width + len(MASTER_FEATURES) + len(features.globals)
        self._encoder = CompiledEncoder(reader, len(features.rows), len(features.columns), width, shape.graph_layers)
        self._head = _perceptron(reader, "head", inputs, width, shape.dense_layers)
        correction, forecast = (reader.take(f"{name}.weight", 1, width)[0] for name in ("correction", "forecast"))
        self._readout = correction + reader.take("forecast_weight", 1) * forecast
        self._standardise = shape.standardise
        reader.finish(spare=("critic.", "linear"))

    def corrections(self, graph: Graph, inputs: PickInputs) -> Matrix:
        graph, count = standardised(graph) if self._standardise else graph, graph.candidates
        own = self._encoder.embed(graph, count)[1]
        parts = own, inputs.standard_features(), graph.globals[None].repeat(count, 0)
        return _through(self._head, np.concatenate(parts, 1)) @ self._readout
