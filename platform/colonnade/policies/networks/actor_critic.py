"""The actor-critic of Yuan, Fang and Song, which scores every subset of the pool."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional
from torch_geometric.nn import GATConv

from colonnade.policies.actions import CLIP, MASKED, Subsets
from colonnade.policies.compiled.subsets import summary_size, write_summary
from colonnade.policies.features import Features
from colonnade.policies.features.graph import Graph
from colonnade.policies.networks.batch import Batch
from colonnade.policies.networks.encoder import Pooled, perceptron, pooled, zero_readout


class Embeddings(NamedTuple):
    batch: Batch
    graph: Pooled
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
        self.summary = _Summary(summary_size(features), width) if subset_features else None
        self.incidence: Tensor
        self.register_buffer("incidence", torch.tensor(subsets.incidence), persistent=False)

    def embed(self, graphs: Sequence[Graph]) -> Embeddings:
        batch = Batch(graphs, self.subsets.pool_size, self.incidence.device)
        globals_ = batch.globals[:, :0] if self.overall is None else self.overall(batch.globals)
        return Embeddings(batch, pooled(self.encoder, batch, master=True), globals_)

    def values(self, embeddings: Embeddings) -> Tensor:
        """Returns the critic's value of each graph."""
        batch, (candidates, rows, master), globals_ = embeddings
        assert master is not None
        return self.critic(torch.cat((master, batch.pool_means(candidates), rows, globals_), 1)).squeeze(1)

    def logits(self, embeddings: Embeddings) -> Tensor:
        """Returns the actor's logits, with the shape [graph, subset]."""
        batch, (own, _, _), globals_ = embeddings
        parts = [own, globals_[:, None].expand(-1, own.shape[1], -1)]
        if self.attention:
            for layer in self.attention:
                own = own + functional.elu(attend(layer, own, batch))
            parts.append(own)
        # The readout's first layer is linear, so it is applied to the candidates before they are summed.
        candidates = self.subset(self.candidate(torch.cat(parts, 2))) * batch.offered[..., None]
        # With the shape [unit, graph and subset], each of the next steps is one large product.
        hidden = (candidates.permute(2, 0, 1).contiguous() @ self.incidence).flatten(1)
        mask, direct = self.subsets.mask(batch.sizes), 0.0
        if self.summary is not None:
            table = np.empty((self.summary.hidden.in_features, *mask.shape), np.float32)
            for at, each in enumerate(batch.graphs):
                arrays = each.columns, each.pairs, each.rows, each.edges
                write_summary(table, at, self.subsets.members, self.subsets.incidence, mask[at], *arrays)
            summaries = batch.tensor(table).flatten(1)
            hidden = torch.addmm(hidden, self.summary.hidden.weight, summaries)
            direct = self.summary.direct.weight @ summaries
        scores = (self.readout.weight @ hidden.relu() + direct).view(mask.shape)
        return (CLIP * torch.tanh(scores / CLIP)).masked_fill(batch.tensor(~mask), MASKED)


def attend(layer: GATConv, nodes: Tensor, batch: Batch) -> Tensor:
    """Applies the layer to the complete graph of each pool. A dense table is several times quicker than an edge list."""
    values = layer.lin(nodes)
    as_source, as_target = (values @ torch.stack((layer.att_src.flatten(), layer.att_dst.flatten()), 1)).unbind(2)
    scores = (
        as_source[:, :, None] + as_target[:, None] + batch.pairs @ (layer.att_edge.flatten() @ layer.lin_edge.weight)
    )
    scores = functional.leaky_relu(scores, layer.negative_slope).masked_fill(~batch.offered[:, :, None], -torch.inf)
    return scores.softmax(1).mT @ values + layer.bias


class _Summary(nn.Module):
    """The weights by which a subset's summed features go straight to the readout. A short training can weigh those."""

    def __init__(self, size: int, width: int) -> None:
        super().__init__()
        self.hidden, self.direct = nn.Linear(size, width, bias=False), zero_readout(size)
