"""Vehicle routing, with or without time windows: serve every customer once, in time, over the least distance."""

from colonnade.problems.exports import on_first_use

__getattr__ = on_first_use(
    __name__, recognises="reader", Instance="instance", VehicleRouting="problem", VehicleRoutingType="settings"
)
