"""The problem of the examples, which a test can stop at any instance."""

from pathlib import Path

from assignment import AssignmentType
from own_pause import pause


class Assignments(AssignmentType):
    def load(self, source):
        pause(Path(source.name).stem)
        return super().load(source)
