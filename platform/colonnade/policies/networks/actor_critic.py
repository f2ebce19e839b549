"""The actor-critic of Yuan, Fang and Song, which scores every subset of the pool."""

from collections.abc import Sequence
from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch_geometric.nn import GATConv
from torch_geometric.utils import scatter, to_dense_batch

from colonnade.policies.actions import Subsets
from colonnade.policies.features import Features
from colonnade.policies.features.graph import Graph
from colonnade.policies.features.kernels import LEAST_SPREAD
from colonnade.policies.networks.batch import Batch
from colonnade.policies.networks.encoder import encode, perceptron, zero_readout

CLIP = 10.0
"""The bound on the logits, which Yuan, Fang and Song call C."""
MASKED = -1e9
"""The logit of a subset that the pool does not offer. Minus infinity would make the entropy NaN."""


class Embeddings(NamedTuple):
    batch: Batch
    rows: Tensor
    columns: Tensor
    globals: Tensor


class ActorCritic(nn.Module):
    """The actor and the critic on one shared encoder. Call `embed` once, and then `logits`, `values` or both."""

    def __init__(
        self,
        encoder: nn.Module,
        features: Features,
        subsets: Subsets,
        *,
        width: int,
        depth: int,
        global_width: int,
        attention_layers: int,
        subset_features: bool,
    ) -> None:
        super().__init__()
        self.encoder, self.subsets = encoder, subsets
        # Stored weights call the perceptron of the global features "overall".
        self.overall = perceptron(len(features.globals), global_width, depth) if global_width else None
        self.critic = nn.Sequential(perceptron(3 * width + global_width, width, max(depth - 1, 1)), nn.Linear(width, 1))
        self.attention = nn.ModuleList(
            GATConv(width, width, edge_dim=len(features.pairs), add_self_loops=False) for _ in range(attention_layers)
        )
        self.candidate = perceptron((2 if attention_layers else 1) * width + global_width, width, depth)
        self.subset = nn.Linear(width, width)
        self.readout = zero_readout(width)
        self.summary = _Summary(features, width) if subset_features else None
        members = torch.zeros(len(subsets), subsets.pool_size).scatter_(1, torch.tensor(subsets.members), 1.0)
        self.members: Tensor
        self.register_buffer("members", members, persistent=False)

    def embed(self, graphs: Sequence[Graph]) -> Embeddings:
        batch = Batch.of(graphs, self.subsets.pool_size, self.members.device)
        globals_ = batch.globals[:, :0] if self.overall is None else self.overall(batch.globals)
        rows, columns = encode(self.encoder, batch)
        return Embeddings(batch, rows, columns, globals_)

    def values(self, embeddings: Embeddings) -> Tensor:
        """Returns the critic's value of each graph."""
        batch, rows, columns, globals_ = embeddings
        kinds = 2 * batch.column_graph + batch.is_candidate
        by_kind = scatter(columns, kinds, dim_size=2 * len(batch), reduce="mean").view(len(batch), -1)
        by_row = scatter(rows, batch.row_graph, dim_size=len(batch), reduce="mean")
        return self.critic(torch.cat((by_kind, by_row, globals_), 1)).squeeze(1)

    def logits(self, embeddings: Embeddings) -> Tensor:
        """Returns the actor's logits, with the shape [graph, subset]."""
        batch, _, columns, globals_ = embeddings
        own = columns[batch.is_candidate]
        parts = [own, globals_.index_select(0, batch.column_graph[batch.is_candidate])]
        if self.attention:
            parts.append(self._attend(batch, own))
        # The readout's first layer is linear, so it is applied to the candidates before they are summed.
        hidden = self.members @ batch.padded(self.subset(self.candidate(torch.cat(parts, 1))))
        mask = torch.as_tensor(self.subsets.mask(batch.offered.sum(1).cpu().numpy()), device=hidden.device)
        direct = 0.0
        if self.summary is not None:
            added, direct = self.summary(batch, self.members, mask)
            hidden = hidden + added
        scores = (self.readout(hidden.relu()) + direct).squeeze(2)
        return (CLIP * torch.tanh(scores / CLIP)).masked_fill(~mask, MASKED)

    def _attend(self, batch: Batch, candidates: Tensor) -> Tensor:
        """Passes messages over the complete graph of each pool."""
        graph, source, target = (batch.offered[:, :, None] & batch.offered[:, None, :]).nonzero(as_tuple=True)
        counts = batch.offered.sum(1)
        edges = torch.stack((source, target)) + (counts.cumsum(0) - counts)[graph]
        distances = batch.pairs[graph, source, target]
        for layer in self.attention:
            candidates = candidates + nn.functional.elu(layer(candidates, edges, distances))
        return candidates


class _Summary(nn.Module):
    """Passes a subset's summed features straight to the readout, so that a short training can weigh them."""

    def __init__(self, features: Features, width: int) -> None:
        super().__init__()
        size = len(features.columns) + len(features.pairs) + len(features.rows) + 1
        self.hidden, self.direct = nn.Linear(size, width, bias=False), zero_readout(size)

    def forward(self, batch: Batch, members: Tensor, mask: Tensor) -> tuple[Tensor, Tensor]:
        totals = subset_totals(batch, members)
        # Standardised among the subsets on offer: only their differences bear on the choice.
        weights = (mask / mask.sum(1, keepdim=True)).unsqueeze(1)
        totals -= weights @ totals
        totals /= (weights @ totals.square()).sqrt() + LEAST_SPREAD
        return self.hidden(totals), self.direct(totals)


def subset_totals(batch: Batch, members: Tensor) -> Tensor:
    """Sums the features of each subset's columns, pairs and covered rows, and counts those rows.

    The result has the shape [graph, subset, feature].
    """
    by_column = members @ batch.padded(batch.columns[batch.is_candidate])
    both = (members[:, :, None] * members[:, None, :]).triu(1)
    by_pair = both.flatten(1) @ batch.pairs.flatten(1, 2)

    column, row = batch.edges[:, batch.is_candidate[batch.edges[0]]]
    position = batch.offered.nonzero()[:, 1][batch.is_candidate.cumsum(0)[column] - 1]
    touched, place = row.unique(return_inverse=True)
    incidence = members.new_zeros(len(touched), members.shape[1])
    incidence[place, position] = 1.0
    table = torch.cat((incidence, nn.functional.pad(batch.rows[touched], (0, 1), value=1.0)), 1)
    table, _ = to_dense_batch(table, batch.row_graph[touched], batch_size=len(batch))
    incidence, rows = table.split([members.shape[1], batch.rows.shape[1] + 1], 2)
    by_row = (members @ incidence.mT).clamp_(max=1.0) @ rows
    return torch.cat((by_column, by_pair, by_row), 2)
