"""Crew scheduling: share a day's trips out among duties, each trip to exactly one."""

from colonnade.problems.exports import on_first_use

__getattr__ = on_first_use(
    __name__, recognises="reader", Instance="instance", CrewScheduling="problem", CrewSchedulingType="settings"
)
