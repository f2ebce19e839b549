"""Set covering: choose listed columns that cover every row at least once, at least cost."""

from colonnade.problems.exports import on_first_use

__getattr__ = on_first_use(__name__, recognises="reader", SetCovering="problem", SetCoveringType="settings")
