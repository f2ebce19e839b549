from dataclasses import replace

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import colonnade
from colonnade.cg.method import Method
from colonnade.errors import ConfigError
from colonnade.selectors.heuristics import Greedy
from colonnade.training import ENVIRONMENT
from colonnade.training.environment import ColumnScoring, ColumnSelection
from colonnade.training.rewards import Reward
from tests.cg.listed import Listed
from tests.examples.case import ASSIGNMENT
from tests.policies.samples import cutting_stock
from tests.problems.cases import all_cases
from tests.truth import optimum

MATRIX = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [0, 1, 1]]
SOLVED = Listed([1, 1, 1, 3, 3], MATRIX, [1, 1, 1], start=[0, 1, 2])


def episode(environment, seed=0, choose=lambda mask: 0):
    """The rewards, and whether the episode was truncated."""
    observation, _ = environment.reset(seed=seed)
    rewards = []
    while True:
        assert observation in environment.observation_space
        observation, reward, terminated, truncated, _ = environment.step(choose(observation["action_mask"]))
        rewards.append(reward)
        if terminated or truncated:
            return rewards, truncated


@pytest.mark.filterwarnings("error", "ignore::ResourceWarning")
def test_the_registered_environment_passes_gymnasiums_checker():
    check_env(gymnasium.make(ENVIRONMENT, instances=[cutting_stock(0), cutting_stock(1)]).unwrapped)


def test_the_reward_of_a_step_worked_by_hand():
    """The objective falls from 3 to 2, and the columns (1, 1, 0) and (0, 1, 1) have cosine 1/2."""
    problem = Listed(1, MATRIX, [1, 1, 1], start=[0, 1, 2])
    environment = ColumnSelection([problem], k=2, reward=Reward(alpha=30, beta=0.4))
    assert episode(environment) == ([pytest.approx(-1 + 30 / 3 + 0.4 / 2)], False)


@pytest.mark.parametrize("keys", [(), ("stabilizer=smoothing",), ("stabilizer=boxstep", "elimination=age")], ids=str)
def test_action_0_retraces_greedy_in_any_loop(keys):
    method, problem = colonnade.method("selector=greedy_m", *keys), cutting_stock(3, roll=100, pieces=100)
    environment = ColumnSelection([problem], method, reward=Reward(0, 0))
    rewards, _ = episode(environment)
    expected = method.run(problem).result()
    assert rewards == [-1] * expected.iterations
    assert [line[:5] for line in environment.run.trace] == [line[:5] for line in expected.trace]


@pytest.mark.parametrize("case", [*all_cases(), ASSIGNMENT], ids=str)
def test_any_actions_masked_or_not_lead_to_the_lp_optimum(case):
    environment, rng = ColumnSelection([case.problem(seed) for seed in range(4)]), np.random.default_rng(0)
    rewards, truncated = episode(environment, choose=lambda mask: rng.integers(len(mask)))
    problem = environment.run.problem
    assert np.isfinite(rewards).all()
    assert not truncated
    assert environment.run.result().lp_objective == pytest.approx(optimum(problem.rows, case.all_columns(problem)))


def test_the_seed_decides_the_instance():
    environment = ColumnSelection([cutting_stock(seed) for seed in range(8)])
    assert episode(environment, 1) == episode(environment, 1) != episode(environment, 2)


def test_an_instance_that_is_solved_at_reset_is_passed_over():
    open_problem = Listed(1, MATRIX, [1, 1, 1], start=[0, 1, 2])
    environment = ColumnSelection([SOLVED, SOLVED, open_problem])
    for seed in range(5):
        environment.reset(seed=seed)
        assert environment.run.problem is open_problem
    with pytest.raises(ConfigError, match="the instance ends before its first choice"):
        environment.reset(options={"problem": SOLVED})
    with pytest.raises(ConfigError, match="nothing to learn from"):
        ColumnSelection([SOLVED]).reset()


def test_a_limit_truncates_and_then_a_reset_is_needed():
    environment = ColumnSelection([cutting_stock(0)], replace(Method(Greedy()), iteration_limit=2))
    rewards, truncated = episode(environment)
    assert (len(rewards), truncated) == (2, True)
    with pytest.raises(gymnasium.error.ResetNeeded):
        environment.step(0)


def test_a_vector_of_environments_holds_graphs_of_different_sizes():
    problems = [cutting_stock(0), cutting_stock(0, roll=1000, pieces=400)]
    vector = gymnasium.vector.SyncVectorEnv(
        [lambda problem=problem: ColumnSelection([problem]) for problem in problems]
    )
    vector.reset(seed=0)
    observations = vector.step(np.array([3, 4]))[0]
    assert [len(graph.rows) for graph in observations["graph"]] == [len(problem.rows) for problem in problems]


def test_scores_take_8_of_20_and_falling_ones_retrace_greedy():
    problem, method = cutting_stock(0), Method(Greedy(8), pool_size=20)
    environment = gymnasium.make("colonnade.training:ColumnScoring-v0", instances=[problem], method=method, k=8)
    rewards, truncated = episode(environment, choose=lambda mask: -np.arange(20, dtype=np.float32))
    assert (len(rewards), truncated) == (method.run(problem).result().iterations, False)
    assert len(episode(environment, choose=lambda mask: np.arange(mask.sum()))[0]) != len(rewards)


@pytest.mark.parametrize("action", [[1.0], [np.nan] * 10, 3])
def test_an_action_that_does_not_score_each_candidate_is_refused(action):
    environment = ColumnScoring([cutting_stock(0)])
    environment.reset(seed=0)
    with pytest.raises(gymnasium.error.InvalidAction):
        environment.step(action)
