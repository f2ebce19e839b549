"""The settings of each kind of network, which `network=` chooses. Reading them needs no torch."""

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Annotated, Any, Self

from colonnade.errors import require
from colonnade.policies.actions import Subsets
from colonnade.policies.features import Features
from colonnade.policies.reference import Reference
from colonnade.settings import Range, Settings

if TYPE_CHECKING:
    from torch import nn

    from colonnade.policies.networks.actor_critic import ActorCritic
    from colonnade.policies.networks.picker import Picker
    from colonnade.policies.networks.scorer import Scorer

Width = Annotated[int, Range(least=1, most=1024)]
Depth = Annotated[int, Range(least=1, most=16)]


@dataclass(frozen=True)
class Shape(Settings, section="network"):
    """The settings of the encoder of rows and columns. Each subclass adds those of its own head.

    Attributes:
        encoder: a user's own, in place of the built-in one with its `graph_layers`.
    """

    width: Width = 32
    graph_layers: Depth = 1
    encoder: Reference | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.encoder is not None:
            object.__setattr__(self, "encoder", Reference(self.encoder))
            for key in self.encoder.keys() & {"row_features", "column_features", "width"}:
                require(False, f"encoder.{key} comes from the trainer: remove it (the width is network.width)")

    @property
    def stock(self) -> bool:
        """Whether all of the network is Colonnade's own, so that the compiled one is known to equal it."""
        return self.encoder is None and type(self).__module__ == __name__

    @property
    def sees_globals(self) -> bool:
        return True

    def described(self) -> dict[str, Any]:
        """Returns the form in which policy.json holds it. A user's subclass may build any network, so it is named."""
        description = {each.name: getattr(self, each.name) for each in fields(self)}
        if self.encoder is None:
            del description["encoder"]
        return description if type(self).__module__ == __name__ else description | {"class": Reference.to(type(self))}

    @classmethod
    def from_description(cls, **description: Any) -> Self:
        if "class" not in description:
            return cls(**description)
        subclass = Reference(description.pop("class"))
        shape: Self = subclass.find(subclass.name)(**description)
        return shape

    def build_encoder(self, row_features: int, column_features: int) -> "nn.Module":
        from colonnade.policies.networks.encoder import Encoder, own_encoder

        if self.encoder is None:
            return Encoder(row_features, column_features, self.width, self.graph_layers)
        return own_encoder(self.encoder, row_features, column_features, self.width)


@dataclass(frozen=True)
class Architecture(Shape):
    """The actor-critic of `ppo`. See conf/network/small.yaml for the settings."""

    global_width: Width = 16
    attention_layers: Depth = 1
    dense_layers: Depth = 2
    attention: bool = True
    global_features: bool = True
    subset_features: bool = True

    @property
    def sees_globals(self) -> bool:
        return self.global_features

    def build(self, features: Features, subsets: Subsets) -> "ActorCritic":
        from colonnade.policies.networks.actor_critic import ActorCritic

        return ActorCritic(
            self.build_encoder(len(features.rows), len(features.columns)),
            features,
            subsets,
            width=self.width,
            depth=self.dense_layers,
            global_width=self.global_width * self.global_features,
            attention_layers=self.attention_layers * self.attention,
            subset_features=self.subset_features,
        )


@dataclass(frozen=True)
class ScorerShape(Shape):
    """The network of `dqn`, `ffcg` and `imitation`. See conf/network/scorer.yaml for the settings."""

    dense_layers: Depth = 2
    min_max: bool = False
    context: bool = True

    @property
    def sees_globals(self) -> bool:
        return self.context

    def build(self, features: Features) -> "Scorer":
        from colonnade.policies.networks.scorer import Scorer

        encoder = self.build_encoder(len(features.rows), len(features.columns) + 1)  # and the column's status
        return Scorer(encoder, features, self.width, self.dense_layers, min_max=self.min_max, context=self.context)


@dataclass(frozen=True)
class PickerShape(Shape):
    """The network of `gnn`. See conf/network/picker.yaml for the settings."""

    width: Width = 16
    dense_layers: Depth = 1
    standardise: bool = False

    def build(self, features: Features) -> "Picker":
        from colonnade.policies.networks.picker import Picker

        encoder = self.build_encoder(len(features.rows), len(features.columns))
        return Picker(encoder, features, self.width, self.dense_layers, self.standardise)


@dataclass(frozen=True)
class DualShape(Shape):
    """The network of `duals`. See conf/network/duals.yaml. A user's encoder adds to the first layer's input."""

    row_layers: Depth = 3
    edge_width: Width = 16

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.graph_layers == 1, "network.graph_layers is no setting of this network: use network.row_layers")
