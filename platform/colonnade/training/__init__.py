"""Training column selectors and branching rules. Importing this package registers the Gymnasium environments."""

import gymnasium

ENVIRONMENT = "ColumnSelection-v0"

gymnasium.register(ENVIRONMENT, entry_point="colonnade.training.environment:ColumnSelection")
gymnasium.register("ColumnScoring-v0", entry_point="colonnade.training.environment:ColumnScoring")
gymnasium.register("Branching-v0", entry_point="colonnade.training.branching.environment:Branching")
