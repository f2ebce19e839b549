"""Heuristic colourings and cliques, and the columns of a colouring."""

import numpy as np

from colonnade.cg import clock
from colonnade.cg.arrays import IntArray
from colonnade.cg.columns import Columns
from colonnade.problems.gcp import greedy, tabu
from colonnade.problems.gcp.instance import Graph

_CLIQUE_TRIES = 50
_MOST_WORK = 10**8


def first_fit(graph: Graph) -> IntArray:
    return greedy.colour(graph.starts, graph.neighbours, False)


def dsatur(graph: Graph) -> IntArray:
    return greedy.colour(graph.starts, graph.neighbours, True)


def clique(graph: Graph) -> IntArray:
    """Returns the vertices of a large clique. Their number is a lower bound on the LP."""
    order = np.argsort(-graph.degrees, kind="stable")
    return greedy.clique(graph.starts, graph.neighbours, order, _CLIQUE_TRIES)


def tabu_search(graph: Graph, colours: IntArray, effort: int = 1) -> IntArray:
    """Removes one colour after another from a colouring, by tabu search.

    `effort` limits the number of moves, so the result is repeatable unless the deadline is reached.
    """
    if clock.now() > clock.deadline():
        return colours
    fewest = len(clique(graph))
    work = min(_MOST_WORK, effort * graph.order**3)
    while (k := int(colours.max())) >= fewest:
        trial = colours.copy()
        work = tabu.drop_colour(graph.starts, graph.neighbours, trial, k, work, clock.deadline())
        if work < 0:
            break
        colours = trial
    return colours


def as_columns(graph: Graph, colours: IntArray) -> Columns:
    """Returns the colour classes as columns, each grown to a maximal independent set while there is time.

    Two classes that grow into the same set give one column.
    """
    sets = {}
    for colour in np.unique(colours):
        inside = colours == colour
        if clock.now() <= clock.deadline():
            greedy.grow(graph.starts, graph.neighbours, inside)
        members = np.flatnonzero(inside).astype(np.int32)
        sets[members.tobytes()] = members
    rows = np.concatenate(list(sets.values()))
    return Columns(np.ones(len(sets)), np.cumsum([0, *map(len, sets.values())]), rows, np.ones(len(rows)))
