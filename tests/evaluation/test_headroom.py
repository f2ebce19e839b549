"""The oracles, and the methods that stand beside a policy by default."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

import colonnade
from colonnade.cg.oracles import Oracle, final_duals
from colonnade.cg.stabilizers import Boxstep
from colonnade.config.composition import compose
from colonnade.config.methods import baseline, method_configs
from colonnade.selectors.learned import SHIPPED
from tests.cg.integer.listed import odd_cycle

pytestmark = pytest.mark.usefixtures("deliver", "no_plots")


def methods(*keys):
    job = compose("evaluate", keys)
    found = method_configs(job, {})
    return {each.name: each.settings for each in found}, baseline(job.config, found)


def rolls():
    return colonnade.cutting_stock([13 + 4 * place for place in range(14)], [3] * 14, 100)


def test_both_oracles_are_exact_and_need_fewer_rounds_where_the_duals_jump(capsys):
    keys = "problem=sscflp", "data=sscflp_easy", "count=3", "preset=paper", "selector=greedy_m", "pool_size=30"
    table = colonnade.evaluate("experiment=headroom", *keys, "problem.pool=diverse", "workers=0")
    rounds = table.groupby("method")["iterations"].sum()
    assert set(table.status) == {"optimal"} and not table.lp_disagreement.any()
    assert rounds["oracle_duals"] < 0.7 * rounds["paper"] and rounds["oracle_columns"] < rounds["paper"]
    assert {"master", "pricing", "selection"} <= set(capsys.readouterr().out.split())


def test_it_runs_on_a_users_own_problem():
    table = colonnade.evaluate("experiment=headroom", "workers=0", problems=[odd_cycle(1)])
    assert table.method.tolist() == ["tuned", "oracle_duals", "oracle_columns"]
    assert table.lp_objective.tolist() == pytest.approx([3] * 3)


def test_an_oracle_without_final_duals_fails_and_says_why():
    table = colonnade.evaluate("methods=[oracle_duals]", "preset=paper", "iteration_limit=1", "count=1", "workers=0")
    assert table.status.tolist() == ["iteration_limit", "failed"] and "earlier run" in table.note[1]


@dataclass(frozen=True)
class Noting(Boxstep):
    centres: list = None

    def start(self, problem, master):
        rule = super().start(problem, master)
        prepare = rule.prepare_master
        rule.prepare_master = lambda: (self.centres.append(rule.centre), prepare())
        return rule


def test_the_final_duals_are_optimal_and_are_the_first_centre_of_the_methods_own_stabiliser():
    method, problem = colonnade.method(), rolls()
    duals, value = final_duals(method, problem), method.run(rolls()).result().lp_objective
    assert duals @ problem.rows.rhs == pytest.approx(value)
    assert problem.price(duals, 1, colonnade.Effort(exact=True)).lower_bound == pytest.approx(value)
    Oracle("duals", duals).run(replace(method, stabilizer=Noting(centres=(centres := []))), rolls())
    np.testing.assert_allclose(centres[0], duals, atol=1e-12)


def test_the_oracles_build_on_a_preset_that_the_user_names(tmp_path):
    (tmp_path / "mine.yaml").write_text("pool_size: 33\n")
    found, reference = methods("experiment=headroom", "preset=mine.yaml", "size=small")
    assert reference == "mine.yaml" and [own["pool_size"] == 33 for own in found.values()] == [True, False, True, True]


def test_a_policy_stands_beside_its_untrained_network_and_the_unchanged_tuned_preset():
    keys = f"selector.policy={SHIPPED / 'compact_csp'}", "pool_size=7", "problem.start=single", "problem.kerf=1"
    found, _ = methods("selector=compact", *keys)
    assert list(found) == ["compact", "compact_untrained", "greedy_m", "diverse_m", "tuned"]
    assert found["tuned"] == methods("methods=[tuned]", "problem.kerf=1")[0]["tuned"]
    assert list(methods()[0]) == ["greedy_m", "diverse_m"]


def test_duals_names_the_learned_stabiliser_and_learned_the_branching_rule():
    found, reference = methods("stabilizer=learned", "problem=vrptw")
    assert (list(found), reference) == (["duals", "duals_untrained", "tuned"], "tuned")
    assert ["policy" in own["stabilizer"] for own in found.values()] == [True, True, False]
    learned = methods("methods=[learned]")[0]["learned"]
    assert "policy" in learned["branching"] and not learned["stabilizer"]
