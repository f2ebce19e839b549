"""RLlib's env runner, and the wrapper in which it holds each environment."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import gymnasium
import numpy as np
import torch
from ray.rllib.env.single_agent_env_runner import SingleAgentEnvRunner

from colonnade.cg.master import SolverError
from colonnade.errors import ColonnadeError
from colonnade.training.environment import Observation
from colonnade.training.hangs import Hung


class WatchedEnvRunner(SingleAgentEnvRunner):
    """Samples under the task's `HangWatch`. The driver's own watch covers a runner in its process."""

    def sample(self, **options: Any) -> Any:
        if not self.worker_index:
            return super().sample(**options)
        with self.config.env_config["hangs"].watching():
            return super().sample(**options)


class RunnerEnvironment(gymnasium.Wrapper[Observation, int, Observation, int]):
    """Scales the rewards, draws from a random stream of its own, and keeps errors for the driver.

    RLlib answers an exception by restarting the runner, which would meet a faulty problem again for ever
    and in silence.

    Attributes:
        failures: the errors that ended episodes. A runner's environments share the list, and all stop at the first.
    """

    def __init__(self, context: Any) -> None:
        torch.set_num_threads(1)
        super().__init__(context["make"]())
        self._worker, self._scale = context.worker_index, context["reward_scale"]
        self._steps = 0
        self._last_seed: int | None = None
        self.failures: list[Exception] = context["failures"]

    def advance(self, steps: int, progress: float) -> None:
        """Records how far all workers have come. After a resume or a restart, this also changes its random stream."""
        self._steps = steps
        self.env.set_wrapper_attr("progress", progress)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        if seed is not None:
            # RLlib adds the worker's number to the seed and Gymnasium the environment's, so the sums collide.
            seed = int(np.random.SeedSequence([seed, self._worker, self._steps]).generate_state(1)[0])
            # When it samples whole episodes, RLlib gives the seed again for each, which would repeat one instance.
            seed, self._last_seed = None if seed == self._last_seed else seed, seed
        if not self.failures:
            with self._keeping_errors():
                return self.env.reset(seed=seed, options=options)
        return self.observation_space.sample(), {}

    def step(self, action: int) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        if not self.failures:
            with self._keeping_errors():
                observation, reward, terminated, truncated, info = self.env.step(action)
                return observation, self._scale * float(reward), terminated, truncated, info
        return self.observation_space.sample(), 0.0, False, True, {}

    @contextmanager
    def _keeping_errors(self) -> Iterator[None]:
        try:
            yield
        except (SolverError, gymnasium.error.ResetNeeded):
            pass  # an LP that the solver cannot solve ends only its episode
        except (ColonnadeError, Hung) as error:
            self.failures.append(error if isinstance(error, ColonnadeError) else ColonnadeError(str(error)))
        except Exception as error:
            self.failures.append(RuntimeError(f"in an episode:\n{''.join(traceback.format_exception(error))}"))
