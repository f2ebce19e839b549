"""Set partitioning: choose listed columns that cover every row exactly once, at least cost."""

from colonnade.problems.exports import on_first_use

__getattr__ = on_first_use(__name__, recognises="reader", SetPartitioning="problem", SetPartitioningType="settings")
