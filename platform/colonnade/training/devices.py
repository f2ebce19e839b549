"""Setting torch up for a training."""

import os

import torch

GPU = "cuda"


def make_repeatable() -> None:
    """Makes torch use one thread, and kernels that give the same result in every run, on a GPU too.

    Where a user's encoder needs an operation without such a kernel, torch names it in a warning.
    """
    torch.set_num_threads(1)
    os.environ.setdefault("CUBLAS_WORKSPACE_CONFIG", ":4096:8")
    torch.use_deterministic_algorithms(True, warn_only=True)
    torch.utils.deterministic.fill_uninitialized_memory = False  # type: ignore[attr-defined]
