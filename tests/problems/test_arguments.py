"""The public constructors, given pandas, NumPy and torch objects."""

import json
from datetime import timedelta
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import torch
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from torch_geometric.data import Batch, Data

from colonnade import (
    ColonnadeError,
    ConfigError,
    colouring,
    cutting_stock,
    facility_location,
    routing,
    set_covering,
    set_partitioning,
)
from colonnade.problems.arguments import to_fraction

NODES, PLANTS = ["depot", "a", "b", "c"], ["north", "south"]
DEMANDS = pd.Series([0, 1, 2, 3], NODES)
DISTANCES = pd.DataFrame([[0, 1, 2, 3], [4, 0, 5, 6], [7, 8, 0, 9], [10, 11, 12, 0]], NODES, NODES)
COSTS = pd.DataFrame([[1, 2, 3], [6, 5, 4]], PLANTS, NODES[1:])


def orders(problem):
    return repr(problem), problem.rows.rhs.tolist(), list(problem.rows.names)


def edges(problem):
    labels = problem.graph.labels
    return {frozenset((labels[u], labels[v])) for u, v in problem.graph.edges().tolist()}


@settings(max_examples=10)
@given(*[st.permutations(NODES)] * 4)
def test_routing_aligns_every_argument_with_the_demands(rows, columns, timed, served):
    windows = pd.DataFrame({"ready": [0, 1, 2, 3], "due": [99.5, 50, 60, 70]}, NODES)
    instance = routing(
        DEMANDS, 9, distances=DISTANCES.loc[rows, columns], windows=windows.loc[timed], service=2 * DEMANDS[served]
    ).instance
    assert np.array_equal(instance.distances, DISTANCES)
    assert (instance.due.tolist(), instance.service.tolist()) == ([99.5, 50, 60, 70], [0, 2, 4, 6])


def test_the_other_constructors_align_their_arguments():
    fixed, rooms = pd.Series({"south": 20, "north": 10}), pd.Series({"south": 5, "north": 4})
    instance = facility_location(fixed, COSTS, DEMANDS[["c", "a", "b"]], rooms).instance
    assert [each.tolist() for each in (instance.fixed_costs, instance.demands, instance.capacities)] == [
        [10, 20],
        [1, 2, 3],
        [4, 5],
    ]
    matrix, prices = pd.DataFrame({"x": [1, 0], "y": [False, True], "z": [1.0, 1]}), pd.Series({"z": 3, "x": 1, "y": 2})
    for make in (set_covering, set_partitioning):
        assert make(prices, matrix).instance.columns.costs.tolist() == [1, 2, 3]
    widths, counts = pd.Series({"p": 60, "q": 30}), pd.Series({"q": 7, "p": 1})
    assert orders(cutting_stock(widths, counts, 100)) == orders(cutting_stock([60, 30], [1, 7], 100))
    stocks = cutting_stock([9], stocks=widths, stock_costs=counts).given
    assert stocks == {"stocks": [60, 30], "stock_costs": [1, 7]}


def test_labels_match_as_text_and_may_repeat_where_the_order_is_the_same():
    frame = pd.DataFrame(DISTANCES.to_numpy()[:, ::-1], range(4), ["3", "2", "1", "0"])
    assert np.array_equal(routing(pd.Series([0, 1, 1, 1]), 9, distances=frame).instance.distances, DISTANCES)
    table = pd.DataFrame({"width": [60, 30], "count": [1, 7]}, [0, 0])
    assert orders(cutting_stock(table["width"], table["count"], 100)) == orders(cutting_stock([60, 30], [1, 7], 100))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"demands": DEMANDS.rename({"c": "C"})}, "only one of them has the label 'C'"),
        ({"demands": DEMANDS.reset_index(drop=True)}, "only one of them has the label '0'"),
        ({"distances": DISTANCES.set_axis(range(4), axis=1)}, "columns of distances do not match"),
        ({"distances": DISTANCES.loc[[*NODES, "a"]]}, "repeated or missing"),
        ({"demands": [0, 1, 2, 3], "distances": DISTANCES[NODES[::-1]]}, "demands has no labels"),
        ({"demands": pd.Series([0, 3, 2, 1], [0, 3, 2, 1]), "distances": np.ones((4, 4))}, "out of order"),
        ({"demands": pd.Series({"a": 0, "depot": 0, "b": 1, "c": 1})}, "the depot is in doubt"),
        ({"distances": np.ma.masked_greater(DISTANCES.to_numpy(), 11)}, "masked entries"),
        ({"distances": list(np.ma.masked_greater(DISTANCES.to_numpy(), 11))}, "masked entries"),
        ({"distances": sparse.csr_array(DISTANCES.to_numpy())}, "is sparse"),
        ({"distances": DISTANCES > 3}, "type bool"),
        ({"distances": DISTANCES * 1j}, "type complex"),
        ({"service": pd.to_timedelta(DEMANDS, "min")}, "times or durations"),
        ({"service": np.timedelta64(5, "ns")}, "times or durations"),
        ({"service": [0, 1.5, np.timedelta64(5, "ns"), 0]}, "times or durations"),
        ({"service": timedelta(minutes=5)}, "times or durations"),
        ({"windows": np.zeros((4, 2), "datetime64[m]")}, "times or durations"),
        ({"windows": [(9, 1)] * 4}, "the first time, and then the last"),
        ({"demands": DEMANDS.astype("Int64").mask(DEMANDS == 2)}, "demands must be"),
        ({"demands": ["0", "1.000", "2", "3"]}, "type str"),
        ({"demands": {0, 1, 2, 3}}, "a set has no order"),
        ({"demands": dict(enumerate([0, 5, 5, 5]))}, "not a dict"),
        ({"capacity": True}, "type bool"),
    ],
)
def test_what_could_be_misread_is_refused(change, cause):
    with pytest.raises(ConfigError, match=cause):
        routing(**{"demands": DEMANDS, "capacity": 9, "distances": DISTANCES} | change)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: facility_location(1, COSTS.T, DEMANDS[1:3], 9), "customers in demands do not match"),
        (lambda: set_covering(np.ma.array([1, 9], mask=[1, 0]), [[1, 1]]), "masked entries"),
        (lambda: set_covering(pd.Series([1, 9], [1, 0]), sparse.eye_array(2)), "out of order"),
        (lambda: set_partitioning(pd.to_timedelta([1, 9], "h"), [[1, 1]]), "times or durations"),
        (lambda: cutting_stock(np.array([4, 5], "m8[ns]"), 1, 9), "times or durations"),
        (lambda: cutting_stock(pd.DataFrame([[4, 5]], columns=[2, 3]), 1, 9), "one dimension"),
        (lambda: cutting_stock([4, 5], 1, 9, materials=["oak", np.nan]), "missing entry"),
    ],
)
def test_every_constructor_refuses_the_same_faults(make, cause):
    with pytest.raises(ColonnadeError, match=cause):
        make()


@pytest.mark.parametrize(
    "form",
    [
        iter,
        lambda values: dict(enumerate(values)).values(),
        lambda values: pd.Series(values, dtype="Int64"),
        lambda values: pd.array(values, dtype="Float32"),
        lambda values: pd.Series(values, dtype="category"),
        lambda values: np.ma.array(values, mask=False),
        lambda values: torch.tensor(values, dtype=torch.float32, requires_grad=True),
        lambda values: list(torch.tensor(values)),
    ],
)
def test_any_ordered_container_gives_the_values_of_the_list(form):
    assert routing(form([0, 7, 2]), 9, distances=np.ones((3, 3))).instance.demands.tolist() == [0, 7, 2]
    assert facility_location(1, np.ones((1, 2)), form([7, 2]), 9).instance.demands.tolist() == [7, 2]
    assert set_covering(form([7, 2]), [[1, 1]]).instance.columns.costs.tolist() == [7, 2]
    assert orders(cutting_stock(form([7, 2]), form([1, 3]), 9)) == orders(cutting_stock([7, 2], [1, 3], 9))


@pytest.mark.parametrize("form", [np.float32, torch.tensor, lambda values: torch.tensor(values).tolist()])
@pytest.mark.parametrize(("parts", "scale"), [([1, 2, 4], 10), ([7, 10, 13], 30), ([1001, 2002, 4004], 1000)])
def test_float32_demands_that_fill_the_capacity_fit_it(form, parts, scale):
    demands, full = [part / scale for part in parts], sum(parts) / scale
    instance = routing(form([0, *demands]), form(full), distances=np.ones((4, 4))).instance
    assert (instance.demands[1:].tolist(), instance.capacity) == (demands, full)
    instance = facility_location(1, np.ones((1, 3)), form(demands), form(full)).instance
    assert instance.demands.sum() == instance.capacities[0]
    assert cutting_stock(form(demands), 1, form(full)).incumbent()[1].sum() == 1


def test_float32_times_keep_their_decimals_in_a_frame_of_mixed_types():
    windows = pd.DataFrame({"ready": [0, 0], "due": np.float32([9.9, 0.7])})
    instance = routing([0, np.float32(0.1)], 1, distances=np.float32([[0, 0.7], [0.1, 0]]), windows=windows).instance
    assert (instance.demands[1], instance.due.tolist(), instance.distances[0, 1]) == (0.1, [9.9, 0.7], 0.7)


@given(st.integers(0, 999_999), st.integers(0, 8), st.sampled_from([np.float32, float]))
def test_a_decimal_of_six_digits_is_recovered_exactly(digits, places, kind):
    assert to_fraction(kind(digits / 10**places)) == Fraction(digits, 10**places)


RING = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)]


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize(
    "form",
    [
        set,
        iter,
        np.matrix,
        pd.Series,
        torch.tensor,
        lambda ring: torch.tensor(ring).T,
        lambda ring: zip(*torch.tensor(ring).T, strict=True),
        lambda ring: Data(edge_index=torch.tensor([*ring, (2, 2), (1, 0)]).T, num_nodes=5),
        lambda ring: pd.DataFrame(ring, columns=["nodes", "adj"]).astype({"nodes": "Int64", "adj": "category"}),
        lambda ring: pd.DataFrame(ring).astype({1: float}),
        lambda ring: nx.Graph(ring).edges,
    ],
)
def test_every_form_of_edges_gives_the_same_graph(form):
    problem = colouring(form(RING), vertices=torch.arange(6))
    assert edges(problem) == set(map(frozenset, RING))
    assert json.dumps(sorted(problem.graph.labels)) == "[0, 1, 2, 3, 4, 5]"


def test_a_pyg_graph_keeps_its_vertices_without_edges():
    graph = colouring(Data(x=torch.zeros(4, 1), edge_index=torch.tensor([[0, 1], [2, 3]]))).graph
    assert (graph.order, graph.edges().tolist()) == (4, [[0, 2], [1, 3]])


def test_an_edge_frame_of_mixed_types_keeps_its_labels():
    large = 2**60
    frame = pd.DataFrame({"u": [large, large + 1], "v": [0.5, 0.5]})
    assert edges(colouring(frame)) == {frozenset((large, 0.5)), frozenset((large + 1, 0.5))}


@pytest.mark.parametrize(
    "graph",
    [pd.DataFrame({"u": [1, 2], "v": ["2", "3"]}), [(1, "2"), (2, "3")], pd.DataFrame([["a", "b"], ["B", "c"]])],
)
def test_labels_that_may_be_one_vertex_need_a_keyword(graph):
    with pytest.raises(ConfigError, match="similar_names=merge"):
        colouring(graph)
    assert [colouring(graph, similar_names=choice).graph.order for choice in ("merge", "keep")] == [3, 4]


def test_the_labels_of_a_networkx_graph_and_a_programs_strings_are_exact():
    assert colouring(nx.Graph([(1, "1")])).graph.order == colouring([("a", "A")]).graph.order == 2


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        (torch.tensor([[0, 1], [2, 3]]), "each row or in each column"),
        (np.array(RING).T, "transpose an edge index"),
        (np.ones((3, 3)), "adjacency matrix"),
        (np.eye(2, dtype=bool)[::-1], "not booleans"),
        (np.ma.masked_equal(RING, 4), "masked entries"),
        (pd.DataFrame({"u": [1, 2], "v": pd.array([2, None])}), "missing value"),
        ([{"source": 1, "target": 2}], "an edge is a pair"),
        (sparse.csr_array([[0, np.nan], [0, 0]]), "holds NaN"),
        (Data(edge_index=torch.tensor([[0], [5]]), num_nodes=2), "outside 0 to 1"),
        (Batch.from_data_list([Data(edge_index=torch.tensor([[0], [1]]), num_nodes=2)] * 2), "not one graph"),
    ],
)
def test_edges_that_could_be_misread_are_refused(graph, cause):
    with pytest.raises(ConfigError, match=cause):
        colouring(graph)


def test_dates_of_two_precisions_name_the_same_vertices():
    days = pd.date_range("2024-01-01", periods=3)
    graph = colouring(pd.DataFrame({"a": days.as_unit("s"), "b": days[[1, 2, 0]].as_unit("ns")})).graph
    assert (graph.order, graph.size) == (3, 3)
