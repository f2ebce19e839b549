import base64
import csv
import io
import math
import re
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from colonnade.cg.result import Status
from colonnade.evaluation.report import (
    Results,
    Summary,
    comparisons,
    curves,
    escape,
    figures,
    plots,
    tables,
    write_report,
)
from colonnade.evaluation.report.methods import descriptions
from colonnade.evaluation.report.results import COLUMNS, CUT_SHORT, PHASES, SOLVED, disagree
from colonnade.selectors.heuristics import Greedy

FAILED = {"status": "failed", "note": "why"}


def run(iterations, status="optimal", lp=10.0, **fields):
    trace = {"objectives": np.linspace(20, lp, iterations + 1).tolist(), "added": [2] * iterations}
    counts = {"iterations": iterations, "pricing_calls": iterations + 1, "columns_added": 2 * iterations}
    times = dict.fromkeys(PHASES[:3], iterations / 3) | {"integer_seconds": 0.0, "seconds": float(iterations)}
    return {"status": status, "lp_objective": lp, "lower_bound": 10.0, "note": None} | counts | times | trace | fields


def summarise(names=None, groups=None, **methods):
    """The first method is the baseline. A number stands for an optimal run of so many iterations."""
    lines = list(zip(*methods.values(), strict=True))
    names = names or [f"i{index}" for index in range(len(lines))]
    runs = {
        name: {
            method: each if isinstance(each, dict) else run(int(each))
            for method, each in zip(methods, line, strict=True)
        }
        for name, line in zip(names, lines, strict=True)
    }
    results = Results(dict(zip(names, groups or ["g"] * len(names), strict=True)), list(methods), runs)
    return Summary(results, next(iter(methods)))


def comparison(summary):
    return {line[0]: line[1:4] for line in comparisons.comparison(summary, summary.groups).lines}


def test_intervals_are_those_of_a_paired_bootstrap():
    rng = np.random.default_rng(1)
    base = rng.integers(10, 200, size=80)
    other = (base * rng.uniform(0.7, 1.0, size=80)).astype(int)
    ratio = summarise(base=base, other=other).overall.ratio("other", "base", "iterations")
    truth = stats.bootstrap(
        (other, base), lambda x, y, axis: x.mean(axis) / y.mean(axis), paired=True, method="percentile", rng=rng
    )
    assert ratio.value == pytest.approx(other.sum() / base.sum())
    assert ratio.interval == pytest.approx(tuple(truth.confidence_interval), abs=0.002)


def test_each_group_has_its_own_means():
    summary = summarise(groups=["a", "a", "b"], base=[10, 30, 100], other=[5, 15, 100])
    lines = list(csv.DictReader(io.StringIO(figures.summary_csv(summary))))
    found = [(line["group"], float(line["iterations"]), float(line["iterations_ratio"])) for line in lines[1::2]]
    assert found == [("a", 10, 0.5), ("b", 100, 1), ("overall", 40, pytest.approx(120 / 140))]
    assert lines[3]["iterations_ratio_low"] == ""  # one instance gives no interval


def test_a_failure_on_the_hard_instance_does_not_flatter_a_method():
    summary = summarise(base=[10, 20, 900], quitter=[10, 20, FAILED], broken=[FAILED] * 3)
    assert comparison(summary) == {
        "base": ["3/3", "310.0", "1"],
        "quitter": ["2/3", "†15.0", "†1.000 [1.000, 1.000]"],
        "broken": ["0/3", "n/a", "n/a"],
    }
    logged = figures.metrics(summary, list(figures.figures(summary, summary.overall))[1])
    assert "iterations" not in logged and (logged["iterations_vs_base"], logged["paired"]) == (1, 2)


def random_run(rng):
    size = int(rng.integers(1, 200))
    ending = rng.choice(["proof", "no proof", "time_limit", "early_stop", "hung"], p=[0.6, 0.1, 0.1, 0.1, 0.1])
    if ending == "hung":
        return {"status": "hung", "note": "why"}
    own = tree(float(size), int(rng.integers(1, 99)), proven=ending == "proof") | {"iterations": size}
    return own if "proof" in ending else own | {"status": str(ending), "lp_objective": 12.0, "lower_bound": 9.0}


@pytest.mark.parametrize("seed", range(8))
def test_a_third_method_changes_no_figure_metric_table_or_curve_of_two_others(seed):
    rng = np.random.default_rng(seed)
    base, ours, third = ([random_run(rng) for _ in range(6)] for _ in range(3))

    def shown(summary):
        group, lines = summary.overall, list(figures.figures(summary, summary.overall))[:2]
        found = [
            comparisons.for_terminal(summary),
            comparisons.phases(summary, summary.groups),
            *comparisons.further_tables(summary),
        ]
        gaps = [curves.gaps(group, each, np.arange(3), curves.iterations_at).tolist() for each in ("base", "ours")]
        return lines, [figures.metrics(summary, line) for line in lines], [each.lines[:2] for each in found], gaps

    assert shown(summarise(base=base, ours=ours)) == shown(summarise(base=base, ours=ours, third=third))
    pair = summarise(base=base, ours=ours).overall.ratio("ours", "base", "iterations")
    assert summarise(third=third, base=base, ours=ours).overall.ratio("ours", "base", "iterations") == pair


def test_a_file_that_was_not_read_whole_is_pointed_out():
    summary = summarise(names=["whole", "feed"], base=[3, run(3, read_as="trips skipped: 2", skipped=2)])
    assert summary.warnings() == ["Parts of the file were skipped in 1 instance: feed. See read_as in results.csv."]


def test_every_status_of_the_engine_counts_as_solved_or_cut_short():
    assert {*SOLVED, *CUT_SHORT} >= set(Status) - {Status.INTERRUPTED}


def test_runs_that_stop_early_mark_their_means_and_ratios():
    cut = [10, run(5, "early_stop", lp=12.0)]
    assert comparison(summarise(base=[20, 10], cut=cut))["cut"] == ["1/2", "≥7.50", "≥0.500 [0.500, 0.500]"]
    lines = comparison(summarise(base=cut, whole=[20, 10], cut=cut))
    assert (lines["whole"][2][0], lines["cut"][2][0]) == ("≤", "?")


@pytest.mark.parametrize("ending", [run(1, "time_limit", lp=12.0), run(1, "iteration_limit", lp=12.0), FAILED])
def test_giving_up_never_counts_as_fast_in_any_mean_or_ratio(ending):
    summary = summarise(base=[10, 30, 20], quitter=[10, 30, ending], slow=[10, 70, 50])
    base, quitter, _ = csv.DictReader(io.StringIO(figures.summary_csv(summary)))
    for name in quitter:
        plain_mean = name.endswith(("seconds", "iterations", "calls", "added")) and ending is not FAILED
        if (plain_mean or name.endswith(("_ratio", "_low", "_high"))) and quitter[name]:
            assert float(quitter[name]) >= float(base[name]), name
    assert float(base["shifted_iterations"]) == pytest.approx(stats.gmean([20, 40, 30]) - 10)
    assert float(quitter["shifted_iterations"]) == pytest.approx(stats.gmean([20, 40, 40]) - 10)
    assert float(quitter["shifted_seconds"]) == pytest.approx(stats.gmean([11, 31, 31]) - 1)
    assert comparisons.shifted_means(summary, summary.groups).lines[1][:3] == ["quitter", "2/3", "21.7"]
    assert comparison(summary)["quitter"][1] == ("†20.0" if ending is FAILED else "*20.0")
    assert comparison(summary)["quitter"][2] == ("†1.000 [1.000, 1.000]" if ending is FAILED else "*1.000")
    assert comparison(summarise(base=[10, 30], never=[ending] * 2))["never"] == ["0/2", "n/a", "n/a"]


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        (run(1, lp=10.000001), False),
        (run(1, lp=10.001), True),
        (run(1, "time_limit", lp=12.0, lower_bound=9.0), False),
        (run(1, "time_limit", lp=12.0, lower_bound=10.5), True),
        (run(1, "time_limit", lp=9.5, lower_bound=None), True),
        ({"status": "infeasible"}, True),
        ({"status": "unbounded"}, True),
        (FAILED, False),
    ],
)
def test_disagreement_takes_bounds_and_infeasibility_into_account(other, expected):
    assert disagree([run(1), other]) == expected
    assert not disagree([other, other])


def test_curves_of_a_small_example():
    late = run(3, objectives=[math.inf, 15.0, 12.0, 10.0], added=[4, 1, 1])
    summary = summarise(base=[2, 1], late=[late, run(4, "time_limit")])
    grid = np.arange(4)
    gaps = {each: curves.gaps(summary.overall, each, grid, curves.iterations_at) for each in ("base", "late")}
    assert gaps["base"].tolist() == [[1, 0.5, 1e-6, 1e-6], [1, 1e-6, 1e-6, 1e-6]]
    assert gaps["late"][0].tolist() == [math.inf, 0.5, 0.2, 1e-6]
    np.testing.assert_equal(curves.columns_chosen(summary.overall, "late", np.arange(5)), [3, 1.5, 1.5, 2, np.nan])
    ratios = curves.performance_ratios(summary.overall, ["base", "late"], "iterations")
    assert (ratios["base"].tolist(), ratios["late"].tolist()) == ([1, 1], [1.5, math.inf])


def test_the_gap_by_time_charges_the_start_first_and_leaves_out_the_integer_finish():
    timed = run(2, round_seconds=[1.0, 2.0, 1.0], seconds=15.0, integer_seconds=10.0)
    gaps = curves.gaps(summarise(base=[timed]).overall, "base", np.array([1.9, 2, 3.9, 4, 5]), curves.seconds_at)
    assert gaps.tolist() == [[math.inf, 1, 1, 0.5, 1e-6]]


def tree(seconds, nodes, proven=True):
    integer = {"integer_seconds": seconds / 2, "integer_objective": 11.0, "integer_gap": 0.0, "integer_proven": proven}
    return run(1, seconds=seconds, nodes=nodes, round_seconds=[0.1, 0.1], **integer)


def test_a_run_without_a_proof_never_counts_as_a_fast_one():
    summary = summarise(
        base=[tree(1, 1), tree(3, 90), tree(63, 990)],
        quitter=[tree(1, 1), tree(3, 30), tree(0.5, 2, proven=False)],
        crasher=[tree(1, 1), tree(3, 90), FAILED],
        lp_only=[1, 1, 1],
    )
    lines = {line["method"]: line for line in csv.DictReader(io.StringIO(figures.summary_csv(summary)))}
    assert [line["proven"] for line in lines.values()] == ["3", "2", "2", ""]
    for method in ("base", "quitter", "crasher"):
        assert float(lines[method]["proof_seconds"]) == pytest.approx(stats.gmean([2, 4, 64]) - 1)
    assert float(lines["base"]["nodes"]) == pytest.approx(stats.gmean([11, 100, 1000]) - 10)
    assert float(lines["quitter"]["nodes"]) == pytest.approx(stats.gmean([11, 40]) - 10)
    paired = (stats.gmean([11, 40]) - 10) / (stats.gmean([11, 100]) - 10)
    assert float(lines["quitter"]["nodes_ratio"]) == pytest.approx(paired)
    assert comparisons.for_terminal(summary).lines[1][3:] == ["2/3", "†11.0", "7.00", "1.00 [1.00, 1.00]"]


def test_timed_trees_get_their_table_and_plots():
    page = report(summarise(base=[tree(1, 1), tree(3, 9)], other=[tree(2, 1), tree(9, 5, proven=False)]))
    assert {"Time to proof", "Proofs by time", "Gap by time"} <= set(page.texts)
    assert [path.with_suffix(".pdf").read_bytes()[:5] for path in Path("plots").glob("*.svg")] == [b"%PDF-"] * 7


def test_the_lines_of_methods_differ_without_colour():
    summary = summarise(**{f"method {place}": [1] for place in range(20)})
    styles = [plots._style(summary, method) for method in summary.results.methods]
    assert len({(style["linestyle"], style["marker"]) for style in styles}) == 20


def test_a_method_is_described_by_its_parts_and_what_all_share_only_once():
    shared = {"pool_size": 10, "elimination": {"_target_": "nowhere.Mine"}, "branching": {"_target_": "nowhere.Unused"}}
    greedy = {"selector": {"_target_": f"{Greedy.__module__}.Greedy", "k": 5}}
    own = {"selector": {"_target_": f"{__name__}.Page"}, "stabilizer": {"_target_": "nowhere.Box"}}
    assert descriptions({"a": shared | greedy, "b": shared | own}).lines == [
        ["a", f"{Greedy.__doc__.splitlines()[0][:-1]} (k = 5, pool of 10)."],
        ["b", "Page (pool of 10). Stabiliser: Box."],
        ["(every method)", "Elimination: Mine."],
    ]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.texts = set(), [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, text):
        self.texts.append(text)


@pytest.fixture
def no_pdf(monkeypatch):
    """Embedding the fonts is slow, and one test covers it."""
    monkeypatch.delitem(plots._METADATA, "pdf")


def report(summary):
    write_report(
        Path(), summary, {"Data": "<i>d", "Seed": 0, "Commit": "c"}, {key: {} for key in summary.results.methods}
    )
    return Page(Path("report.html"))


def test_names_stay_text_everywhere_and_the_page_stands_alone(no_pdf):
    names = ["<script>x</script>.txt", '=1+1,"b".txt', "{{ 7*7 }}|é.txt"]
    method, group = r"_$\nonsense$ & <u>", r"@$x^$ 日本 \input{a}"
    summary = summarise(
        names, [group, group, "b"], base=[4, 5, 6], **{method: [FAILED, run(3, lp=11.0), run(2, lp=9.0)]}
    )
    page = report(summary)

    assert not page.tags & {"script", "i", "u", "link"}
    assert {*names, method, group} <= set(page.texts)
    assert "LP values that disagree" in page.texts
    assert len(page.links) == 5
    pictures = [
        ElementTree.fromstring(base64.b64decode(link.removeprefix("data:image/svg+xml;base64,"))) for link in page.links
    ]
    assert all(method in picture.itertext() for picture in pictures)
    assert group in pictures[0].itertext()

    rows = list(csv.DictReader(io.StringIO(tables.as_csv(COLUMNS, map(dict.values, summary.results.rows())))))
    assert [row["instance"] for row in rows[::2]] == [names[0], f"'{names[1]}", names[2]]
    assert rows[0]["group"] == f"'{group}"
    assert r"\_\$\textbackslash{}nonsense\$ \& \textless{}u\textgreater{} & " in Path("summary.tex").read_text()
    assert r"| \_\$\\nonsense\$ \& \<u\> |" in Path("summary.md").read_text()


@pytest.mark.filterwarnings("error", "ignore::ResourceWarning")
@pytest.mark.parametrize(
    ("methods", "pictures"),
    [
        ({"base": [FAILED], "other": [FAILED]}, 0),
        ({"base": [FAILED], "other": [run(0, "time_limit", lp_objective=None, objectives=[math.inf])]}, 4),
        ({"base": [0, 0], "other": [0, 0]}, 5),
    ],
)
def test_there_is_a_report_when_there_is_little_to_show(methods, pictures, no_pdf):
    page = report(summarise(**methods))
    assert len(page.links) == pictures
    assert not re.search(r"\bnan\b", " ".join(page.texts) + Path("summary.csv").read_text())


@given(st.text("ab_ *`[]()<>|&~$#!\\:/-", min_size=1).map(str.strip).filter(bool))
def test_a_markdown_parser_reads_escaped_names_as_they_were(name):
    from markdown_it import MarkdownIt

    cell = MarkdownIt().enable("strikethrough").parseInline(escape.markdown(name))[0].children
    assert [(token.type, token.content) for token in cell] == [("text", name)]


def test_a_warning_says_that_training_added_nothing_or_that_tuned_is_quicker():
    base = [20, 30, 40, 50]
    useless = summarise(base=base, ours=[10, 16, 20, 24], ours_untrained=[11, 15, 21, 23], tuned=[1, 2, 2, 2])
    assert useless.warnings() == [
        "ours is not measurably better than ours_untrained, so its training shows no gain here.",
        "ours takes 10.00 times as long as tuned, which learns nothing.",
    ]
    assert summarise(base=base, ours=[10, 16, 20, 24], ours_untrained=base, tuned=base).warnings() == []
