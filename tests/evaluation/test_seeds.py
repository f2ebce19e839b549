"""Methods whose policy was trained from several seeds, and untrained policies."""

import csv
import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import colonnade
from colonnade.cli import main
from colonnade.evaluation.report.intervals import Ratio, resampled_means
from colonnade.policies.folder import Policy
from colonnade.selectors.compact import Compact
from colonnade.selectors.learned import SHIPPED
from tests.evaluation.parts import save_policy, write_instances


def interval(ours, base):
    drawn = resampled_means(ours, f"ours {ours[0, 0]}"), resampled_means(base, "base")
    return Ratio.of(ours.mean() / base.mean(), *drawn, ours.shape[1]).interval


@pytest.mark.parametrize(("seeds", "between", "noise"), [(3, 0.05, 0.05), (3, 0.0, 0.1), (5, 0.02, 0.1)])
def test_intervals_cover_the_true_ratio_19_times_in_20(seeds, between, noise):
    rng, covered, trials = np.random.default_rng(0), 0, 200
    for _ in range(trials):
        size = rng.uniform(20, 60, 25)
        ours = 0.8 * size * rng.normal(1, between, (seeds, 1)) * rng.normal(1, noise, (seeds, 25))
        low, high = interval(ours, size * rng.normal(1, noise, (1, 25)))
        covered += low <= 0.8 <= high
    assert 0.92 <= covered / trials < 1


def test_where_only_the_seeds_differ_the_interval_is_students():
    means = np.array([79.0, 80.0, 81.0, 80.5])
    low, high = interval(np.tile(means[:, None], 9), np.full((1, 9), 100.0))
    assert (low, high) == pytest.approx(tuple(stats.ttest_1samp(means / 100, 0).confidence_interval()), abs=0.0015)


@pytest.fixture
def policies():
    """Three that choose differently, gathered by hand under run/seeds."""
    shipped, found = Policy.read(SHIPPED / "compact_csp"), {}
    for seed in (0, 2, 10):
        weights = np.random.default_rng(seed).normal(size=shipped.weights["weights"].shape).astype(np.float32)
        training = {"steps": 9, "config": {"seed": seed, "train": {"steps": 9}}}
        found[seed] = replace(shipped, weights={"weights": weights}, training=training)
        save_policy(found[seed], f"run/seeds/{seed}" + "/policy" * (seed > 0))
    write_instances("data", [14, 15, 16])
    return found


def test_each_seed_runs_and_the_seeds_are_one_method_everywhere(evaluate, policies, deliver, runs, no_plots, capsys):
    keys = "data=data", "methods=[greedy_m,compact,compact_untrained]", "selector.policy=run"
    rows = evaluate(*keys)
    problems = [colonnade.load(f"data/rows_{size}.txt") for size in (14, 15, 16)]

    def alone(policy):
        method = replace(colonnade.method(), selector=Compact(policy))
        return [method.run(problem).result().iterations for problem in problems]

    def found(method, seed):
        return [int(row["iterations"]) for row in rows if (row["method"], row["seed"]) == (method, str(seed))]

    truth = [alone(policy) for policy in policies.values()]
    assert [found("compact", seed) for seed in policies] == truth
    assert found("compact_untrained", 2) == alone(Compact(policies[2]).untrained().policy) != found("compact", 2)
    spread, ratio = np.mean(truth, axis=1).std(ddof=1), np.mean(truth) / np.mean(found("greedy_m", ""))
    line = list(csv.DictReader(Path("out/summary.csv").read_text().splitlines()))[1]
    assert (line["method"], line["seeds"], line["solved"]) == ("compact", "3", "3")
    assert 0 < spread == pytest.approx(float(line["iterations_seed_sd"]))
    assert float(line["iterations_ratio_low"]) < ratio == pytest.approx(float(line["iterations_ratio"]))
    page, printed = Path("out/report.html").read_text(), capsys.readouterr().out
    assert all(text in page for text in ("Spread between seeds", "seeds 0, 2, 10", "Shifted geometric"))
    assert float(page.split("± ")[1].split("<")[0]) == pytest.approx(spread, rel=0.01)
    assert printed.count("!") == 1 and "! compact is not measurably better than compact_untrained" in printed
    deliver()
    assert set(runs()) == {"out", "greedy_m", "compact", "compact_untrained"}
    logged = runs()["compact"].data.metrics
    assert logged["iterations_seed_sd"] == pytest.approx(spread)
    assert logged["iterations_vs_greedy_m_high"] == pytest.approx(float(line["iterations_ratio_high"]))

    shutil.rmtree("run/seeds/10")
    assert main(["evaluate", *keys, "workers=0", "out=out", "resume=true"]) == 2
    assert "fingerprint.methods.compact" in capsys.readouterr().err


def test_policies_that_are_not_repeats_of_one_training_are_pointed_out(evaluate, policies, no_plots, capsys):
    save_policy(replace(policies[2], training={"config": {"seed": 2, "train": {"steps": 5}}}), "run/seeds/3")
    save_policy(policies[0], "single/seeds/0")
    one = "+define.one={selector:compact,selector.policy:single}"
    evaluate("data=data", "count=1", "methods=[compact,one]", "selector.policy=run", one)
    printed = capsys.readouterr().out
    assert "one has one seed" in printed and "± n/a" not in Path("out/summary.md").read_text()
    assert "from the same seed" in printed and "different values of train.steps" in printed


def test_a_missing_seed_a_stray_folder_and_an_untrained_rule_are_refused(policies, capsys):
    def refusal(methods):
        assert main(["evaluate", "data=data", f"methods=[{methods}]", "selector.policy=run", "workers=0"]) == 2
        return capsys.readouterr().err

    assert "greedy_m has no part with a policy" in refusal("compact,greedy_m_untrained")
    assert main(["evaluate", "seeds=[0,1]"]) == 2 and "a key of train" in capsys.readouterr().err
    record = {"command": "train", "id": "", "commit": None, "store": None, "format_version": 2}
    Path("run/job.json").write_text(json.dumps(record | {"config": {"seeds": [0, 1, 2]}}))
    assert "seed 1 has no policy yet" in refusal("compact")
    Path("run/job.json").unlink()
    Path("run/seeds/old").mkdir()
    assert "named by its seed" in refusal("compact")
