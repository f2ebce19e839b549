"""Any linear model with blocks, solved by Dantzig-Wolfe decomposition."""

from colonnade.problems.exports import on_first_use
from colonnade.problems.linear.reader import is_model as recognises

__all__ = ["recognises"]
__getattr__ = on_first_use(__name__, Decomposition="problem", MipType="settings")
