"""Rewards and credits on masters small enough to work out by hand."""

from dataclasses import replace

import gymnasium
import numpy as np
import pytest

from colonnade import AT_LEAST, AT_MOST, ColumnGeneration
from colonnade.cg.method import Method
from colonnade.policies.actions import Picks
from colonnade.policies.features import FeatureSet
from colonnade.selectors.expert import MilpExpert
from colonnade.selectors.heuristics import Greedy
from colonnade.training.algorithm import Task
from colonnade.training.dqn.algorithm import StepTeacher
from colonnade.training.ffcg.algorithm import SetTeacher
from colonnade.training.ffcg.reward import SetReward, StillImproving
from colonnade.training.imitation.algorithm import ExpertTeacher
from colonnade.training.replay.buffer import ReplayBuffer, transitions
from colonnade.training.replay.environment import ColumnPicking
from colonnade.training.replay.trial_master import TrialMaster
from colonnade.training.rewards import Reward
from tests.cg.listed import Listed
from tests.examples.case import ASSIGNMENT
from tests.policies.samples import cutting_stock
from tests.problems.cases import all_cases
from tests.truth import optimum


def four_rows():
    """Each row starts at cost 10, so the objective is 40. The candidates, best first, save 6, 3, 2, 1 and -2.

    Candidates 0 and 2 are for row 0, and the others for rows 1, 2 and 3.
    """
    rows = np.eye(4)
    problem = Listed([10] * 4 + [4, 7, 8, 9, 12], [*rows, *rows[[0, 1, 0, 2, 3]]], [1] * 4, start=range(4))
    run = ColumnGeneration(problem, pool_size=9)
    assert run.state.pool.costs.tolist() == [4, 7, 8, 9, 12]
    return run


@pytest.mark.parametrize("alpha", [0, 300])
def test_rlcg_pays_for_the_fall_and_charges_for_the_round(alpha):
    reward, credits = StepTeacher(Reward(alpha=alpha, beta=0), look_ahead=True).play(four_rows(), [1])
    assert reward == pytest.approx(alpha * 3 / 40 - 1)
    assert credits == pytest.approx(np.array([6, 3, 2, 1, 0]) / 40)


def test_ffcg_shares_the_fall_by_marginal_contribution():
    reward, credits = SetTeacher(SetReward(alpha=100, beta=0.5)).play(four_rows(), [0, 1, 2])
    # Candidates 0 and 1 take 6 + 3 off 40, and 2 is redundant. Of those left out, 3 would have helped and 4 not.
    assert reward == pytest.approx(22.5 - 0.5)
    assert credits == pytest.approx([15, 7.5, -0.5, 0.5, -0.5])


def test_a_column_left_out_must_earn_more_than_the_redundancy_it_causes():
    # Candidate 0 would take 4 more off, worth 0.1, and would make candidate 2 redundant.
    assert SetTeacher(SetReward(alpha=1, beta=0.5)).play(four_rows(), [2])[1][0] == -0.5
    assert SetTeacher(SetReward(alpha=1, beta=0.05)).play(four_rows(), [2])[1][0] == 0.05


def test_columns_that_help_only_together_share_alike():
    # The start covers both equality rows with one column, which neither half can replace alone.
    problem = Listed([10, 1, 2], [[1, 1], [1, 0], [0, 1]], [1, 1], senses=[0, 0], start=[0])
    run = ColumnGeneration(problem, pool_size=3)
    reward, credits = SetTeacher(SetReward(alpha=100, beta=0.5)).play(run, [0, 1])
    assert (reward, credits.tolist()) == (pytest.approx(70), pytest.approx([35, 35]))


def test_a_candidate_still_improves_unless_a_pick_serves_its_row_as_cheaply():
    look_ahead, state, seen = TrialMaster(), four_rows().state, set()
    for iteration in range(40):  # it seeds the picks
        look_ahead.move_to(replace(state, iteration=iteration))
        credits = StillImproving().credit(look_ahead, [0])[1]
        picks = credits == 0
        assert credits[~picks].tolist() == np.array([1, 1, -1 if picks[0] else 1, 1, -1])[~picks].tolist()
        seen.add((int(picks.sum()), bool(picks[0] and not picks[2])))
    assert {count for count, _ in seen} == {0, 1, 2, 3, 4} and any(redundant for _, redundant in seen)


def test_the_expert_moves_in_the_learners_place():
    run = four_rows()
    assert ExpertTeacher(MilpExpert(2)).play(run, [4])[1].tolist() == [1, 1, 0, 0, 0]
    assert run.solution.objective == pytest.approx(31)


@pytest.mark.parametrize(
    "teacher", [SetTeacher(SetReward()), SetTeacher(StillImproving()), StepTeacher(Reward(), look_ahead=True)]
)
def test_looking_ahead_leaves_the_run_as_it_would_have_been(teacher):
    taught, plain = (ColumnGeneration(cutting_stock(3)) for _ in range(2))
    while not plain.finished:
        assert np.array_equal(taught.state.solution.duals, plain.state.solution.duals)
        chosen = list(range(min(3, len(plain.state.pool))))
        teacher.play(taught, chosen)
        plain.add(chosen)
    assert taught.finished


def environment(problem, teacher):
    task = Task(problem.name, [problem], Method(Greedy(), pool_size=9), 1, FeatureSet().of(problem), seed=0)
    return ColumnPicking(task, Picks(9), teacher)


@pytest.mark.parametrize("case", [*all_cases(), ASSIGNMENT], ids=str)
def test_every_teacher_gives_finite_credits_on_every_problem_and_reaches_its_optimum(case):
    problem = next(each for each in map(case.problem, range(20)) if not ColumnGeneration(each).finished)
    teachers = SetTeacher(SetReward()), SetTeacher(StillImproving()), StepTeacher(Reward(), look_ahead=True)
    for teacher in (*teachers, ExpertTeacher(MilpExpert(2))):
        env, terminated = environment(problem, teacher), False
        env.reset(seed=0)
        while not terminated:
            observation, reward, terminated, _, _ = env.step(np.eye(9, dtype=int)[0])
            assert np.isfinite([reward, *observation["credits"]]).all()
        assert env.run.result().lp_objective == pytest.approx(optimum(problem.rows, case.all_columns(problem)))


def test_a_masked_pick_is_refused():
    env = environment(four_rows().problem, SetTeacher(SetReward()))
    observation, _ = env.reset(seed=0)
    assert observation["action_mask"].tolist() == [1, 1, 1, 1, 0, 0, 0, 0, 0]
    for action in (np.eye(9, dtype=int)[4], np.zeros(9, int)):
        with pytest.raises(gymnasium.error.InvalidAction):
            env.step(action)


class Numbering:
    """Credits that say which round and position they are for."""

    def play(self, run, chosen):
        state = run.state
        run.add(chosen)
        return state.iteration, 100 * state.iteration + np.arange(len(state.pool))


def test_credits_stay_with_their_round_through_a_buffer_that_overflows():
    env = environment(cutting_stock(0), Numbering())
    observations, actions, rewards, terminated = [env.reset(seed=0)[0]], [], [], False
    while not terminated:
        actions.append(np.eye(9, dtype=int)[0] * (1 + len(actions) % 9))
        observation, reward, terminated, _, _ = env.step(actions[-1])
        observations.append(observation)
        rewards.append(reward)
    buffer, last = ReplayBuffer(capacity=12), len(actions) - 1
    buffer.add(transitions(observations[:8], actions[:7], rewards[:7], terminated=False))
    buffer.add(transitions(observations[7:], actions[7:], rewards[7:], terminated=True))

    drawn = buffer.sample(300, np.random.default_rng(0))
    assert last > 15 and {each.reward for each in drawn} == set(range(last - 11, last + 1))
    for each in drawn:
        number, candidates = int(each.reward), each.graph.candidates
        assert each.graph is observations[number]["graph"] and each.next_graph is observations[number + 1]["graph"]
        assert each.credits[:candidates].tolist() == [100 * number + at for at in range(candidates)]
        assert (each.turns[0], each.terminal) == (1 + number % 9, number == last)


def test_a_candidate_that_outweighs_the_artificials_is_credited():
    run = ColumnGeneration(Listed([-3, 2], [[0.02, 0], [0, 1]], [1, 4], [AT_MOST, AT_LEAST]))
    teacher, gainful = StepTeacher(Reward(), look_ahead=True), run.state.pool.costs.tolist().index(-3)
    assert teacher.play(run, np.array([gainful]))[1][gainful] == 1
    while not run.finished:
        SetTeacher(SetReward()).play(run, np.array([0]))
    assert run.result().lp_objective == pytest.approx(-142)
