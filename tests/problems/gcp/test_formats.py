"""Edge lists, graph6 and MatrixMarket, against what NetworkX and SciPy write."""

import io
from contextlib import suppress

import networkx as nx
import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

from colonnade.errors import InputError
from colonnade.problems.detect import detect
from colonnade.problems.gcp import GraphColouringType, recognises
from colonnade.source import Source

BANNER = "%%MatrixMarket matrix coordinate pattern symmetric\n"
KITE = {(1, 2), (1, 3), (2, 3), (2, 4), (3, 4), (4, 5)}


def source(content, name="g.txt"):
    return Source(name, content.encode() if isinstance(content, str) else content)


def load(content, **keys):
    return GraphColouringType(**keys).load(source(content))


def labelled_edges(problem):
    labels = problem.graph.labels
    return {tuple(sorted((labels[u], labels[v]))) for u, v in problem.graph.edges().tolist()}


def kite(line):
    return "".join(line.format(*edge) + "\n" for edge in sorted(KITE))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("g.txt", kite("{} {}")),
        ("g.tsv", "# FromNodeId\tToNodeId\n% 6 5\n" + kite("{}\t{}") + kite("{1}\t{0}")),
        ("g.edges", kite("{},{}")),
        ("g.csv", "Source;Target\n" + kite('"{}"; {};')),
        ("g.csv", ",Weight,node_2,node_1\n" + kite("0,2.5,{},{}")),
        ("g.txt", kite("{} {} {{'weight': 3}}")),
        ("g.txt", kite("{} {} 0.5")),
        ("g.txt", kite("({}, {})")),
        ("g.txt", kite("{}-{}")),
        ("g.txt", kite("{} -- {};")),
        ("g.csv", "Von;Nach\n" + kite("{};{}")),
        ("g.csv", "id,a,b\n" + "".join(f"{at},{u},{v}\n" for at, (u, v) in enumerate(KITE))),
        ("g.csv", "sep=,\nExam clashes\n\nFrom,To\n" + kite("{},{}")),
        ("g.txt", kite("{:.3e} {:.3e}")),
        ("g.txt", "5\n" + kite("{} {}")),
        ("g.txt", "5 6\n" + kite("{} {}") + kite("{1} {0}")),
        ("g.mtx", BANNER + "%c\n5 5 6\n" + kite("{1} {0}")),
        ("g.mtx", "%MatrixMarket MATRIX coordinate real general\n5 5 8\n2 2 1\n1 5 0\n" + kite("{} {} +1e0").strip()),
        ("g.mtx", "%%MatrixMarket matrix coordinate unsigned-integer general\n5 5 6\n" + kite("{} {} 3\n%")),
        ("g.mtx", "%%MatrixMarket matrix coordinate complex hermitian\n5 5 6\n" + kite("{1} {0} 0 1.5")),
        ("g.txt", "1: 2 3\n2: 3 4\n3: 4 1\n4: 5 2\n"),
        ("g.txt", "# kite\n1: [2, 3]\n2: [3, 4]\n3:4\n4: 5\n5:\n"),
        ("g.col", "p edge 5 6\nd 2 L2\n" + "v 0.5 1\n" * 5 + "x MAXLENGTH 2\n" + kite("e {} {}")),
        ("g.col", "p edge 5 12\nc\np col 5 12\n" + kite("e {} {}")),
    ],
)
def test_every_spelling_is_detected_and_gives_the_same_graph(name, content):
    header = {"header": True} if content.startswith("5 6") else {}
    assert detect(source(content, name)) == "gcp"
    assert labelled_edges(load(content, **header)) == KITE


@pytest.mark.parametrize(("order", "density"), [(1, 0), (2, 1), (9, 0.5), (62, 0.2), (63, 0.1), (70, 0.9)])
def test_what_the_libraries_write_is_read_back(order, density):
    graph = nx.gnp_random_graph(order, density, seed=order)
    for header in (False, True):
        for content in (nx.to_graph6_bytes(graph, header=header), nx.to_sparse6_bytes(graph, header=header)):
            assert detect(source(content)) == "gcp"
            assert (load(content).graph.order, labelled_edges(load(content))) == (order, set(graph.edges))
    for matrix in (nx.to_scipy_sparse_array(graph), nx.to_numpy_array(graph)):
        scipy.io.mmwrite(file := io.BytesIO(), matrix)
        assert load(file.getvalue()).graph.edges().tolist() == sorted(map(list, graph.edges))


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        ("exam A,exam B\nCivics,Art history\nChemistry,Civics\n", ["Civics", "Art history", "Chemistry"]),
        ("u v\nv w\nw u\n", ["u", "v", "w"]),
        ("30 007\n007 -4\n", [-4, "007", 30]),
        ("4 7\n0 1\n1 0\n1 2\n2 1\n0 2\n2 0\n0 1\n", [0, 1, 2, 3]),
    ],
)
def test_the_plan_uses_the_labels_of_the_file(content, labels):
    problem = load(content)
    plan = problem.plan(*problem.incumbent())
    assert list(problem.graph.labels) == labels
    assert sorted((v for record in plan.records for v in record["vertices"]), key=labels.index) == labels
    assert problem.check(plan) == len(plan.records)


@pytest.mark.parametrize(
    ("content", "as_header", "as_edge"), [("4 3\n1 2\n2 3\n1 4\n", 3, 4), ("left right\nx y\ny z\n", 2, 3)]
)
def test_a_first_line_that_may_be_an_edge_needs_a_key(content, as_header, as_edge):
    with pytest.raises(InputError, match=r"ambiguous: add problem\.header=true"):
        load(content)
    assert [load(content, header=flag).graph.size for flag in (True, False)] == [as_header, as_edge]


@pytest.mark.parametrize(
    ("first", "second"), [("Bob", "BOB"), ("x", "X"), ("Straße", "STRASSE"), ("Art I", "Art  I."), ("7", "07")]
)
def test_names_that_may_be_one_vertex_need_a_key(first, second):
    triangle = f"from,to\nZoe\u0308,{first}\n{second},Cy\nCy,Zo\u00eb\n"
    with pytest.raises(InputError, match=r"add problem\.similar_names=merge .* or problem\.similar_names=keep"):
        load(triangle)
    merged, kept = (load(triangle, similar_names=choice) for choice in ("merge", "keep"))
    assert list(merged.graph.labels) == ["Zo\u00eb", first, "Cy"]
    assert [len(problem.incumbent()[0]) for problem in (merged, kept)] == [3, 2]
    assert merged.reading.summary.endswith("merged; 3 vertices and 3 edges")


@pytest.mark.parametrize(
    ("content", "header"),
    [
        ("1 2 3\n2 3 4\n3 4 1\n4 5 2\n", None),
        ("vertex,n1,n2\n1,2,3\n2,3,4\n3,4,1\n4,5,2\n", True),
        ("1 2 3\n2 3 4\n3 4\n4 5\n5\n", None),
        ("1 -> 2, 3\n2 -> 3, 4\n3 -> 4\n4 -> 5\n", None),
        ("1;2,3\n2;3,4\n3;4\n4;5,2\n5;4\n", None),
        ("Kite\n1: 2 3\n2: 3 4\n3: 4 1\n4: 5 2\n", True),
    ],
)
def test_lines_that_may_list_neighbours_need_a_key(content, header):
    with pytest.raises(InputError, match=r"problem\.layout=neighbours"):
        load(content)
    assert labelled_edges(load(content, layout="neighbours", header=header)) == KITE


def test_a_key_reads_a_doubtful_line_as_one_edge():
    assert labelled_edges(load("1 2 3\n2 3 1\n3 4 1\n", layout="edges")) == {(1, 2), (2, 3), (3, 4)}
    listed = "from,to\na,b c\nb,a c\nc,a\n"
    with pytest.raises(InputError, match=r"'a c' may be a name.*problem\.layout=edges"):
        load(listed)
    assert load(listed, layout="edges").graph.order == 5


def test_the_reading_names_the_columns_and_what_was_skipped():
    reading = load("Id,From,To\n1,a,b\n2,b,b\n").reading
    assert "columns 'From' and 'To'; 2 vertices and 1 edges" in reading.summary
    assert [part["what"] for part in reading.skipped] == ["the column 'Id'", "the loop at vertex b"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("1 2\n2 3\n3\n", "line 3: expected an edge"),
        ("1 2 3 4\n2 1 3 4\n", "expected an edge"),
        ("1 2\n2.5 3\n", "whole number or a name, not 2.5"),
        (kite("{},{}") + "2,about 6\n", "'about 6' is not a vertex like the others"),
        ("from,to\na,b\n#REF!,b\n", "'#REF!' is not a vertex"),
        ('from,to\na,"b\nc",d\n', "line 2: a quotation mark is not closed"),
        ("1 2 1\n2 3 0\n", "line 2: a weight of 0"),
        ("from,to,Enabled\n1,2,no\n", "'Enabled' may switch edges off"),
        ("5 9\n" + kite("{} {}"), "ambiguous"),
        ("3\n" + kite("{} {}"), "declares 3 vertices, the edges have 5"),
        ("".join(f"{v} {v + 1}\n" for v in range(20_002)), "past the limit of 20,000 vertices"),
        ("Bw\nBg\n", "more than one graph"),
        (">>graph6<<Dw", "take 2 characters in graph6, not 1"),
        ("B~", "bits beyond the last pair"),
        (":~~~~~~~~", "the limits are 1 and 20,000"),
        (BANNER + "3 4 1\n2 1\n", "is square"),
        (BANNER + "3 3 2\n2 1\n", "Truncated file"),
        (BANNER + "3 3 1\n2 1\n3 1\n", "Too many lines"),
        (BANNER + "3 3 1\n2 1.5\n", "line 3: expected an entry"),
        ("%%MatrixMarket matrix coordinate real general\n3 3 1\n2 1 0,5\n", "line 3: expected an entry"),
        ("%%MatrixMarket matrix array real symmetric\n2 2\n0\n", "1 entries, not 3"),
        ("p edge 2 0\nv 0\nv 1\nx MAXLENGTH 2\n", "define the edges by distances"),
        ("a b c\nb c\nc d\n", "line 1: expected an edge"),
        ("1: 2 3\n2: (1, 0.5)\n", "a vertex and its neighbours"),
        (BANNER + "3 3 1\n4 1\n", "out of bounds"),
        (BANNER + "3 3 9999999999\n", "past the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_gets_its_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        load(content)


@pytest.mark.parametrize("content", ["1200 5\n800 3\n450 5\n", "3\n9\n1 2\n2 3\n3 1\n", "length,qty\n2,1\n3,2\n1,3\n"])
def test_other_tables_of_two_columns_are_not_taken_for_graphs(content):
    assert not recognises(source(content))


def test_a_table_of_numbers_without_headings_may_be_a_cut_list():
    assert detect(source("2,4\n3,2\n4,3\n5,2\n", "orders.csv")) == "csp"
    with pytest.raises(InputError, match="add problem=csp or problem=gcp"):
        detect(source(kite("{},{}") + "2,5\n", "g.csv"))


SEEDS = [
    kite("{} {}"),
    "5 6\n" + kite("{} {} 2"),
    "from,to,weight\n" + kite('"n{}",{},1'),
    "p edge 5 6\n" + kite("e {} {}"),
    "11\np edge 2 1\n\x00\x80",
    BANNER + "5 5 6\n" + kite("{1} {0}"),
    "%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n0\n2.5\n",
    "1: 2 3\n2: 3 1\n3:\n",
    ">>graph6<<DQc\n",
    ":Fa@x^\n",
]
PIECES = st.binary(max_size=3) | st.sampled_from([b"\n", b" ", b",", b'"', b"0", b"-1", b"1e99", b"~", b"9" * 20])


@settings(max_examples=150)
@given(st.sampled_from(SEEDS), st.lists(st.tuples(st.integers(0, 90), st.integers(0, 9), PIECES), max_size=4))
def test_any_bytes_give_a_graph_or_an_input_error(seed, edits):
    content = bytearray(seed.encode("latin-1"))
    for at, length, piece in edits:
        content[at % (len(content) + 1) : at % (len(content) + 1) + length] = piece
    with suppress(InputError):
        recognises(source(bytes(content)))
    for header in (None, True):
        with suppress(InputError):
            graph = load(bytes(content), header=header).graph
            assert len(set(graph.labels)) == graph.order and np.all(graph.neighbours < graph.order)
