"""Set partitioning: choose listed columns that cover every row exactly once, at least cost."""

from typing import TYPE_CHECKING

from colonnade.problems.exports import on_first_use
from colonnade.problems.listed.instance import Instance
from colonnade.problems.spp.reader import recognises

if TYPE_CHECKING:
    from colonnade.problems.spp.problem import SetPartitioning
    from colonnade.problems.spp.settings import SetPartitioningType

__all__ = ["Instance", "SetPartitioning", "SetPartitioningType", "recognises"]
__getattr__ = on_first_use(__name__, SetPartitioning="problem", SetPartitioningType="settings")
