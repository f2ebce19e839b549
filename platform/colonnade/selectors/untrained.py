"""A selector's policy as it is before any training: the baseline that shows what was learned."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from colonnade.policies import compact
from colonnade.policies.actions import Subsets
from colonnade.policies.folder import Policy
from colonnade.policies.shapes import Architecture, PickerShape, ScorerShape
from colonnade.selectors.learned import described


def untrained(policy: Policy, seed: int = 0) -> Policy:
    """The same features, network and actions, with the weights that a training without a warm start begins with.

    It imports the users' classes that the policy names, so check the user's trust first.
    """
    if policy.kind == compact.KIND:
        rule = compact.CompactPolicy.of(policy).rule
        return compact.CompactPolicy(compact.first_weights(rule.stops, rule.lookahead), rule).stored(policy.problem)
    import torch

    if policy.kind == "ppo":
        features, architecture, subsets = described(policy, Architecture, Subsets)
        build: Callable[[], torch.nn.Module] = partial(architecture.build, features, subsets)
    else:
        features, shape, _ = described(policy, PickerShape if policy.kind == "gnn" else ScorerShape, dict)
        build = partial(shape.build, features)  # type: ignore[attr-defined]
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        weights = {name: np.array(values.numpy()) for name, values in build().state_dict().items()}
    if policy.kind == "gnn":
        rule = compact.Rule(**policy.actions)
        weights["linear"] = compact.first_weights(rule.stops, rule.lookahead).astype(np.float32)
    return replace(policy, weights=weights, training={})
