"""Graph colouring: cover the vertices with the fewest independent sets."""

from colonnade.problems.exports import on_first_use

__getattr__ = on_first_use(
    __name__, recognises="reader", Graph="instance", GraphColouring="problem", GraphColouringType="settings"
)
