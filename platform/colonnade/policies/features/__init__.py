"""The features of a round that a policy sees."""

from colonnade.policies.features.graph import Graph
from colonnade.policies.features.named import Features, FeatureSet

__all__ = ["FeatureSet", "Features", "Graph"]
