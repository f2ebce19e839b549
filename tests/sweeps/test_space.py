import itertools
import math
import statistics

import pytest

from colonnade.errors import ConfigError
from colonnade.sweeps.space import Interval, Space, describe


def draw(space, count, seed=0, loss=None):
    tried = []
    for _ in range(count):
        tried.append(space.sample(seed, tried, [(setting, loss(setting)) for setting in tried if loss]))
    return tried


def test_keys_may_be_nested_or_dotted_and_the_later_wins():
    space = Space.parse({"a.b": [1], "a.c": "0..1", "d": "int:1..4", "a": {"b": "log:1e-4..1e-2", "c": None}})
    assert space.keys == {"a.b": Interval(1e-4, 1e-2, "log"), "d": Interval(1, 4, "int")}


@pytest.mark.parametrize(
    ("node", "message"),
    [
        ({}, "nothing to sweep"),
        ([1], "must map keys"),
        ({"a": 3}, "sweep.space.a must be a list"),
        ({"a": []}, "must be a list"),
        ({"a": [1, 2, 1]}, "twice"),
        ({"a": "2..1"}, "less than HIGH"),
        ({"a": "0..1e999"}, "less than HIGH"),
        ({"a": "log:0..1"}, "above 0"),
        ({"a": "int:0.5..2"}, "whole numbers"),
        ({"seed": [0, 1]}, "sweep.seeds"),
        ({"resources": {"gpus": [0, 1]}}, "whole sweep"),
    ],
)
def test_a_bad_space_is_refused(node, message):
    with pytest.raises(ConfigError, match=message):
        Space.parse(node)


def test_the_grid_and_the_sampler_each_meet_every_setting_once():
    space = Space.parse({"a": ["x", [1, 2], None], "b": "int:3..4"})
    every = [{"a": a, "b": b} for a, b in itertools.product(["x", [1, 2], None], [3, 4])]
    assert [space.grid_point(index) for index in range(6)] == every
    assert sorted(draw(space, 6, loss=lambda setting: setting["b"]), key=every.index) == every


def test_random_draws_follow_the_scale_and_the_seed():
    space = Space.parse({"log": "log:1..10000", "flat": "1..10000"})
    drawn = draw(space, 60)
    assert 20 < statistics.median(setting["log"] for setting in drawn) < 500
    assert 3000 < statistics.median(setting["flat"] for setting in drawn) < 7000
    assert draw(space, 3) == drawn[:3] != draw(space, 3, seed=1)


def test_optuna_closes_in_on_a_minimum_and_random_search_does_not():
    def loss(setting):
        return abs(math.log10(setting["alpha"] / 300))

    space = Space.parse({"alpha": "log:1..100000"})
    guided, blind = (
        statistics.fmean(loss(setting) for seed in range(3) for setting in draw(space, 25, seed, each)[5:])
        for each in (loss, None)
    )
    assert guided < 0.95 < blind  # uniform draws average 1.25, with a standard error of 0.09


def test_rounding_keeps_a_narrow_range_wide():
    assert len({setting["gamma"] for setting in draw(Space.parse({"gamma": "0.99995..0.99999"}), 8)}) == 8


def test_names_are_short_but_never_ambiguous():
    setting = {"reward.alpha": 300.0, "a.lr": 0.001, "b.lr": 1e-05, "network": "small", "sizes": [8, 8]}
    assert describe(setting) == "alpha=300 a.lr=0.001 b.lr=1e-05 network=small sizes=[8,8]"
