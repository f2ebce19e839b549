"""Lists, checks and draws the plan of a colouring."""

from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np

from colonnade.cg.arrays import IntArray
from colonnade.cg.problem import InvalidPlan, Plan
from colonnade.problems.gcp import greedy
from colonnade.problems.gcp.instance import Graph

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LABELLED = 130
_MOST_EDGES_DRAWN = 5000


def make_plan(graph: Graph, colours: IntArray) -> Plan:
    """Lists the vertices of each colour. Colours are numbered in the order of their first vertices."""
    classes: dict[int, list[Hashable]] = {}
    for label, colour in zip(graph.labels, colours.tolist(), strict=True):
        if colour >= 0:
            classes.setdefault(colour, []).append(label)
    numbered = enumerate(classes.values(), start=1)
    return Plan("colours", [{"colour": colour, "vertices": vertices} for colour, vertices in numbered])


def check_plan(graph: Graph, plan: Plan) -> float:
    """Returns the number of colours.

    Raises:
        InvalidPlan: a vertex does not have exactly one colour, or two neighbours have the same colour.
    """
    places, colours = _places(graph), np.full(graph.order, -1)
    numbers: dict[object, int] = {}
    for record in plan.records:
        for label in record["vertices"]:
            if label not in places:
                raise InvalidPlan(f"there is no vertex {label!r}")
            if colours[places[label]] >= 0:
                raise InvalidPlan(f"vertex {label} is coloured twice")
            colours[places[label]] = numbers.setdefault(record["colour"], len(numbers))
    if colours.min() < 0:
        raise InvalidPlan(f"vertex {graph.labels[int(colours.argmin())]} has no colour")
    u, v = greedy.first_clash(graph.starts, graph.neighbours, colours)
    if u >= 0:
        pair = f"{graph.labels[u]} and {graph.labels[v]}"
        raise InvalidPlan(f"the neighbours {pair} both have colour {list(numbers)[colours[u]]}")
    return float(len(numbers))


def _places(graph: Graph) -> dict[Hashable, int]:
    return {label: v for v, label in enumerate(graph.labels)}


def draw_plan(graph: Graph, plan: Plan, axes: "Axes") -> None:
    """Draws the vertices on a circle, with one arc for each colour, so that no edge lies within an arc."""
    from matplotlib import colormaps
    from matplotlib.collections import LineCollection

    places, colours = np.zeros(graph.order), np.zeros(graph.order, np.int64)
    start, numbers = 0, _places(graph)
    for colour, record in enumerate(plan.records):
        vertices = [numbers[label] for label in record["vertices"]]
        places[vertices], colours[vertices] = start + np.arange(len(vertices)), colour
        start += len(vertices) + 1
    angles = 2 * np.pi * places / start
    points = np.column_stack((np.sin(angles), np.cos(angles)))
    stride = graph.size // _MOST_EDGES_DRAWN + 1
    edges = graph.edges()[::stride]
    opacity = min(0.8, 6 / (1 + len(edges)) ** 0.5)
    axes.add_collection(LineCollection(list(points[edges]), colors="0.3", linewidths=0.5, alpha=opacity))
    # Steps of the golden ratio give neighbouring arcs very different hues.
    hues = colormaps["turbo"]((0.1 + colours * 0.618) % 1)
    axes.scatter(points[:, 0], points[:, 1], s=min(120, max(4, 4000 / start)), c=hues, zorder=2)
    if graph.order <= _MOST_LABELLED:
        for label, (x, y) in zip(graph.labels, 1.09 * points, strict=True):
            axes.text(x, y, str(label), ha="center", va="center", size=7 if start < 80 else 4, parse_math=False)
    axes.set(xlim=(-1.15, 1.15), ylim=(-1.15, 1.15), aspect="equal", xticks=[], yticks=[], frame_on=False)
    axes.set_xlabel("one arc for each colour" + (f"; one edge in {stride} is drawn" if stride > 1 else ""))
