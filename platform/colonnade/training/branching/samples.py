"""Collecting strong branching's scores along the policy's own trees. Workers need no torch for this."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from colonnade.cg.tree.pseudocosts import Pseudocosts
from colonnade.cg.tree.state import BranchingState
from colonnade.policies.branching.graph import BranchingGraph, observe
from colonnade.policies.branching.ranker import Ranker, best_probed
from colonnade.training.algorithm import Task
from colonnade.training.branching.trees import start_search
from colonnade.training.curricula import at_stage


class Sample(NamedTuple):
    """A node's graph, and the logarithm of strong branching's score of each candidate."""

    graph: BranchingGraph
    scores: np.ndarray


def label_node(state: BranchingState, positions: list[int]) -> Sample:
    """Probes the candidates. The tree's pseudocosts learn nothing from it, since the trained policy will not probe."""
    aside = replace(state, pseudocosts=Pseudocosts())
    scores = [aside.score(aside.probe(state.candidates[position])) for position in positions]
    return Sample(observe(state, positions), np.log(scores).astype(np.float32))


def collect(task: Task, ranker: Ranker, node_limit: int, progress: float, seed: list[int]) -> list[Sample]:
    """Searches one tree with the policy, and returns its samples. There is at least one."""
    search = start_search(task.method, at_stage(task.instances, progress), np.random.default_rng(seed), node_limit)
    samples = []
    while (state := search.advance(node_limit)) is not None:
        shortlist = ranker.shortlist(state)
        samples.append(label_node(state, shortlist))
        search.branch(best_probed(state, ranker.finalists(shortlist, samples[-1].graph)))
    return samples


def packed(samples: list[Sample]) -> dict[str, np.ndarray]:
    """Packs one or more samples into a few arrays, for a checkpoint."""
    return {
        "sizes": np.array([sample.graph.edges.shape for sample in samples]),
        "decisions": np.concatenate([sample.graph.decisions for sample in samples]),
        "columns": np.concatenate([sample.graph.columns for sample in samples]),
        "edges": np.packbits(np.concatenate([sample.graph.edges.ravel() for sample in samples])),
        "scores": np.concatenate([sample.scores for sample in samples]),
    }


def unpacked(arrays: dict[str, np.ndarray]) -> list[Sample]:
    def parts(values: np.ndarray, lengths: np.ndarray) -> list[np.ndarray]:
        return np.split(values, lengths.cumsum())[:-1]

    heights, widths = arrays["sizes"].T
    edges = parts(np.unpackbits(arrays["edges"]).astype(np.bool_), heights * widths)
    tables = parts(arrays["decisions"], heights), parts(arrays["columns"], widths)
    return [
        Sample(BranchingGraph(decisions, columns, flat.reshape(len(decisions), len(columns))), scores)
        for decisions, columns, flat, scores in zip(*tables, edges, parts(arrays["scores"], heights // 2), strict=True)
    ]
