"""The actor-critic of Yuan, Fang and Song, which scores every subset of the pool."""

from collections.abc import Sequence
from typing import Any, NamedTuple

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
        mask = self.subsets.mask(batch.sizes)
        table = np.empty((self.summary.hidden.in_features if self.summary else 0, *mask.shape), np.float32)
        for at, each in enumerate(batch.graphs if self.summary else ()):
            arrays = each.columns, each.pairs, each.rows, each.edges
            write_summary(table, at, self.subsets.members, self.subsets.incidence, mask[at], *arrays)
        summaries, readout = batch.tensor(table).flatten(1), self.readout.weight[0]
        weights = self.summary.hidden.weight if self.summary else readout.new_zeros(len(readout), 0)
        scores = _Readout.apply(candidates, weights, readout, self.incidence, summaries)
        scores = (scores + self.summary.direct.weight @ summaries if self.summary else scores).view(mask.shape)
        return (CLIP * torch.tanh(scores / CLIP)).masked_fill(batch.tensor(~mask), MASKED)


def attend(layer: GATConv, nodes: Tensor, batch: Batch) -> Tensor:
    """Applies the layer to the complete graph of each pool. A dense table is far quicker than a list of edges."""
    values = layer.lin(nodes)
    as_source, as_target = (values @ torch.stack((layer.att_src.flatten(), layer.att_dst.flatten()), 1)).unbind(2)
    scores = (
        as_source[:, :, None] + as_target[:, None] + batch.pairs @ (layer.att_edge.flatten() @ layer.lin_edge.weight)
    )
    scores = functional.leaky_relu(scores, layer.negative_slope).masked_fill(~batch.offered[:, :, None], -torch.inf)
    return scores.softmax(1).mT @ values + layer.bias


class _Readout(torch.autograd.Function):
    """Computes readout · ReLU(the sum of a subset's candidates + weights · its summary) for every graph and subset.

    The hidden units are by far the largest table of the network. Here they are stored once, and autograd would store
    them six times.
    """

    @staticmethod
    def forward(
        context: Any, candidates: Tensor, weights: Tensor, readout: Tensor, incidence: Tensor, summaries: Tensor
    ) -> Tensor:
        hidden = (candidates.permute(2, 0, 1).flatten(0, 1) @ incidence).view(len(readout), -1)
        context.hidden = hidden.addmm_(weights, summaries).relu_()
        context.save_for_backward(readout, incidence, summaries)
        return readout @ hidden

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor | None, ...]:
        readout, incidence, summaries = context.saved_tensors
        hidden = vars(context).pop("hidden")
        of_readout, active = hidden @ gradient, hidden.sign_().mul_(gradient)
        of_candidates = (active.view(len(readout), -1, incidence.shape[1]) @ incidence.T).permute(1, 2, 0) * readout
        return of_candidates, active @ summaries.T * readout[:, None], of_readout, None, None


class _Summary(nn.Module):
    """The weights by which a subset's summed features go straight to the readout. A short training can weigh those."""

    def __init__(self, size: int, width: int) -> None:
        super().__init__()
        self.hidden, self.direct = nn.Linear(size, width, bias=False), zero_readout(size)
