from fractions import Fraction
from itertools import combinations

import networkx as nx
import pytest

from colonnade import InvalidPlan, Plan, Source
from colonnade.cg import clock
from colonnade.cg.method import Method
from colonnade.cg.result import Status
from colonnade.errors import ConfigError
from colonnade.problems.gcp import Graph, GraphColouring, GraphColouringType, colourings
from colonnade.problems.gcp.problem import Options
from colonnade.selectors.heuristics import All
from tests.truth import references

FAST = GraphColouringType(start="tabu", heuristic=True)
PROVED = {"DSJC125.5", "DSJC125.9", "DSJC250.9", "queen9_9", "myciel6", "homer"}


def cycle(order):
    return Graph.from_edges(order, [(v, (v + 1) % order) for v in range(order)])


def kneser(n, k):
    subsets = [set(subset) for subset in combinations(range(n), k)]
    pairs = combinations(range(len(subsets)), 2)
    return Graph.from_edges(len(subsets), [(u, v) for u, v in pairs if not subsets[u] & subsets[v]])


def solve(problem, **limits):
    return Method(All(), pool_size=50, **limits).run(problem).result()


@pytest.mark.parametrize("start", ["first_fit", "dsatur", "tabu"])
@pytest.mark.parametrize(
    ("graph", "fractional", "chromatic"),
    [
        (Graph.from_edges(1, []), 1, 1),
        (Graph.from_edges(70, []), 1, 1),
        (kneser(66, 1), 66, 66),
        (cycle(12), 2, 2),
        (cycle(21), 2 + 1 / 10, 3),
        (kneser(5, 2), 5 / 2, 3),
        (kneser(8, 3), 8 / 3, 4),
    ],
)
def test_graphs_whose_numbers_are_theorems(graph, fractional, chromatic, start):
    problem = GraphColouring(graph, Options(start=start, heuristic=start == "tabu"))
    assert solve(problem).lp_objective == pytest.approx(fractional)
    assert problem.check(problem.plan(*problem.incumbent())) == chromatic


@pytest.mark.parametrize("density", [0.01, 0.05])
def test_dsatur_follows_brelazs_rule_on_a_graph_of_several_blocks(density):
    graph = {v: list(around) for v, around in nx.gnp_random_graph(300, density, seed=1).adj.items()}
    colours = {}

    def urgency(v):
        return len({colours[u] for u in graph[v] if u in colours}), sum(u not in colours for u in graph[v])

    for turn in range(len(graph)):
        v = max((v for v in (turn, *graph) if v not in colours), key=urgency)
        colours[v] = min(set(range(len(graph[v]) + 1)) - {colours.get(u) for u in graph[v]})
    assert (
        dict(enumerate(colourings.dsatur(Graph.from_edges(300, [(u, v) for u in graph for v in graph[u]])).tolist()))
        == colours
    )


def test_past_the_deadline_the_start_is_dsaturs_colouring_as_it_is():
    graph = Graph.from_edges(80, list(nx.gnp_random_graph(80, 0.5, 0).edges))
    problem = GraphColouring(graph, Options(start="tabu"))
    with clock.until(clock.now() - 1):
        hurried = problem.initial_columns()
    assert hurried.dense(80).argmax(axis=0).tolist() == colourings.dsatur(graph).tolist()
    assert len(hurried.rows) == 80
    assert len(problem.initial_columns()) < len(hurried)


def test_dsatur_colours_the_crown_that_defeats_first_fit():
    crown = Graph.from_edges(12, [(2 * u, 2 * v + 1) for u in range(6) for v in range(6) if u != v])
    assert (colourings.first_fit(crown).max() + 1, colourings.dsatur(crown).max() + 1) == (6, 2)


@pytest.mark.parametrize(
    ("classes", "fault"),
    [
        ({1: [1, 2], 2: [3], 3: [4]}, "neighbours 1 and 2 both have colour 1"),
        ({1: [1, 3], 2: [2]}, "vertex 4 has no colour"),
        ({1: [1, 3], 2: [2, 4], 3: [1]}, "vertex 1 is coloured twice"),
        ({1: [1, 3], 2: [2, 4], 3: [5]}, "no vertex 5"),
    ],
)
def test_check_names_the_broken_rule(classes, fault):
    plan = Plan("colours", [{"colour": colour, "vertices": vertices} for colour, vertices in classes.items()])
    with pytest.raises(InvalidPlan, match=fault):
        GraphColouring(cycle(4)).check(plan)


@pytest.mark.parametrize("settings", [{"start": "best"}, {"heuristic": "yes"}])
def test_bad_settings_are_refused(settings):
    with pytest.raises(ConfigError, match=f"problem.{next(iter(settings))}"):
        GraphColouringType(**settings)


def test_published_fractional_chromatic_numbers(data):
    published = references(data, "gcp", "lp_bound")
    myciel5 = Fraction(969581, 272890)
    for path, _, value in [*published, (data / "gcp/myciel6.col", "", float(myciel5 + 1 / myciel5))]:
        for problem_type in (GraphColouringType(), FAST):
            assert solve(problem_type.load(Source.read(path))).lp_objective == pytest.approx(value, rel=1e-6)
    assert len(published) == 3


def test_bounds_enclose_every_published_chromatic_number(data, monkeypatch):
    monkeypatch.setattr(colourings, "_MOST_WORK", 10**7)
    proved = set()
    for path, _, chromatic in references(data, "gcp", "integer_optimum"):
        problem = FAST.load(Source.read(path))
        result = solve(problem, iteration_limit=30 if path.stem in PROVED else 2)
        assert result.lower_bound <= chromatic + 1e-6, path
        assert chromatic <= problem.check(problem.plan(*problem.incumbent())) <= chromatic + 2, path
        if result.status == Status.OPTIMAL:
            proved.add(path.stem)
    assert proved >= PROVED
