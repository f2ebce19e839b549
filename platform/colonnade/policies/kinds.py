"""Which part of a method each kind of policy replaces."""

from typing import NamedTuple


class Part(NamedTuple):
    """A config group and one of its options. `GROUP=OPTION GROUP.policy=FOLDER` runs a policy."""

    group: str
    option: str


PARTS = {
    **{kind: Part("selector", kind) for kind in ("ppo", "gnn", "dqn", "ffcg", "imitation", "compact", "scores")},
    "branching": Part("branching", "learned"),
    "duals": Part("stabilizer", "learned"),
}
"""The part for each `kind` of policy. The kind is the name of its trainer, or `scores` for a user's."""

LEARNED_GROUPS = tuple(dict.fromkeys(part.group for part in PARTS.values()))
"""The groups that can hold a policy. Each is also an attribute of a `Method`."""
