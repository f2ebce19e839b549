"""Graphs in memory. tests/problems/test_arguments.py has those of pandas and torch."""

import json
import pickle

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from colonnade.errors import ConfigError
from colonnade.problems.gcp import GraphColouringType
from colonnade.problems.gcp.arrays import colouring


def test_a_plan_keeps_the_labels_of_the_graph():
    grid = nx.MultiDiGraph(nx.grid_2d_graph(2, 3))
    problem = pickle.loads(pickle.dumps(colouring(grid, vertices=["alone"])))
    records = problem.plan(*problem.incumbent()).records
    classes = [set(record["vertices"]) for record in records]
    assert [each - {"alone"} for each in classes] == [{(0, 0), (0, 2), (1, 1)}, {(0, 1), (1, 0), (1, 2)}]
    assert sum("alone" in each for each in classes) == 1
    assert repr(problem) == "<graph colouring: 7 vertices, 7 edges>"
    numbered = colouring(np.array([[5, 0], [0, 9]]))
    assert (
        json.dumps([record["vertices"] for record in numbered.plan(*numbered.incumbent()).records]) == "[[5, 9], [0]]"
    )


def test_a_sparse_matrix_is_an_adjacency_matrix():
    graph = colouring(sparse.csr_array([[1, 0, 2], [0, 0, 0], [0, 0, 0]])).graph
    assert (list(graph.labels), graph.edges().tolist()) == ([0, 1, 2], [[0, 2]])


def test_keywords_win_over_a_preset():
    kinds = [colouring(nx.star_graph(5), **given) for given in ({}, {"reduce": False})]
    assert [len(each.configured(GraphColouringType(reduce=True)).rows) for each in kinds] == [2, 6]


@pytest.mark.parametrize(
    ("edges", "keys", "cause"),
    [
        ([], {}, "1 to 20,000 vertices"),
        ([(1, 1)], {}, "joined to itself"),
        ([(1, 2, 3)], {}, "a pair of labels"),
        (["ab"], {}, "a pair of labels"),
        ([1, 2], {}, "pairs of hashable labels"),
        ({1: [2]}, {}, "not a dict"),
        ([(1, float("nan"))], {}, "missing value"),
        ([(1, 2)], {"pol": "best"}, "did you mean pool"),
        ([(1, 2)], {"pool": "wide"}, "problem.pool"),
        ([(1, 2)], {"header": True}, "read from a file"),
    ],
)
def test_bad_edges_and_keywords_are_refused(edges, keys, cause):
    with pytest.raises(ConfigError, match=cause):
        colouring(edges, **keys)
