"""A replay engine that keeps every decision of the expert, and stores them beside the checkpoint."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from colonnade.output import write_folder
from colonnade.policies import demonstrations
from colonnade.policies.demonstrations import Demonstration, Demonstrations
from colonnade.training.algorithm import Resources, Task
from colonnade.training.imitation.module import ImitationModule
from colonnade.training.replay.buffer import Transition
from colonnade.training.replay.engine import ReplayEngine
from colonnade.training.replay.settings import ReplaySettings


class ImitationEngine(ReplayEngine):
    def __init__(
        self, settings: ReplaySettings, task: Task, resources: Resources, stored: Sequence[Demonstration]
    ) -> None:
        super().__init__(settings, task, resources, ImitationModule, capacity=None)
        self._task = task
        self._stored: dict[Path, int] = {}
        self._replay(stored)

    def save_files(self, folder: Path | str) -> None:
        """Adds a file with the decisions that the folder lacks."""
        folder = Path(folder) / demonstrations.FOLDER
        first = self._stored.get(folder, 0)
        if new := [(each.graph, each.credits[: each.graph.candidates] > 0) for each in self.buffer.items[first:]]:
            stored = Demonstrations(self._task.problem, self._task.features, new, self._task.seen)
            write_folder(folder, {demonstrations.file_name(first): demonstrations.encode(stored)})
            self._stored[folder] = first + len(new)

    def restore_files(self, folder: Path | str) -> None:
        folder = Path(folder) / demonstrations.FOLDER
        if folder.is_dir():
            self.buffer.items.clear()
            self._replay(demonstrations.read(folder).decisions)
            self._stored[folder] = len(self.buffer.items)

    def _replay(self, stored: Sequence[Demonstration]) -> None:
        positions = np.arange(self._task.method.pool_size)
        for graph, labels in stored:
            allowed, credits = positions < len(labels), np.isin(positions, np.flatnonzero(labels)).astype(np.float32)
            self.buffer.add([Transition(graph, allowed, credits, -1.0, credits, graph, allowed, terminal=True)])
