"""The optimiser of `trainer=duals`."""

from collections.abc import Iterable

import torch
from torch import Tensor, nn

_NEWTON_SCHULZ = (3.4445, -4.7750, 2.0315)
_LEAST_SIDE = 8


class Muon(torch.optim.AdamW):
    """AdamW, but a weight matrix moves along its orthogonalised momentum, as in the Muon of Jordan et al.

    torch's own Muon computes in bfloat16, which is slow on most CPUs.
    """

    def __init__(self, parameters: Iterable[nn.Parameter], weight_decay: float) -> None:
        everything = list(parameters)
        super().__init__([each for each in everything if not _is_matrix(each)], weight_decay=0.0, fused=True)
        self.add_param_group({"params": [*filter(_is_matrix, everything)], "weight_decay": weight_decay})

    @torch.no_grad()
    def descend(self, rate: float) -> None:
        """Takes one step with this learning rate, and clears the gradients."""
        others, matrices = self.param_groups
        for weights in (each for each in matrices["params"] if each.grad is not None):
            kept = self.state[weights] or {"momentum": torch.zeros_like(weights), "step": torch.zeros(())}
            self.state[weights], momentum = kept, kept["momentum"].lerp_(weights.grad, 0.1)
            direction = _orthogonalised(weights.grad.lerp(momentum, 0.9))
            weights.mul_(1 - rate * matrices["weight_decay"])
            weights.sub_(direction, alpha=0.2 * rate * max(weights.shape) ** 0.5)  # as long as a step of Adam
            weights.grad = None
        others["lr"] = rate
        self.step()
        self.zero_grad()


def _is_matrix(weights: Tensor) -> bool:
    return weights.ndim == 2 and min(weights.shape) >= _LEAST_SIDE


def _orthogonalised(matrix: Tensor) -> Tensor:
    """Returns the matrix with all its singular values near 1."""
    if len(matrix) > matrix.shape[1]:
        return _orthogonalised(matrix.T).T
    (a, b, c), matrix = _NEWTON_SCHULZ, matrix / (matrix.norm() + 1e-7)
    for _ in range(4):
        gram = matrix @ matrix.T
        matrix = torch.addmm(matrix, torch.addmm(gram, gram, gram, beta=b, alpha=c), matrix, beta=a)
    return matrix
