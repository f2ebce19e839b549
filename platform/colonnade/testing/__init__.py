"""Checks to call on your own classes. Each raises AssertionError with the cause."""

from colonnade.testing.algorithm import check_algorithm
from colonnade.testing.branching import check_branching
from colonnade.testing.engine import check_elimination, check_problem, check_selector, check_stabilizer
from colonnade.testing.learning import check_encoder, check_features, check_reward

__all__ = [
    "check_algorithm",
    "check_branching",
    "check_elimination",
    "check_encoder",
    "check_features",
    "check_problem",
    "check_reward",
    "check_selector",
    "check_stabilizer",
]
