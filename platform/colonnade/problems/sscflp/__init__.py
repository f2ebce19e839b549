"""Single-source capacitated facility location: open facilities and give each customer to one of them."""

from colonnade.problems.exports import on_first_use

__getattr__ = on_first_use(
    __name__, recognises="reader", Instance="instance", FacilityLocation="problem", FacilityLocationType="settings"
)
