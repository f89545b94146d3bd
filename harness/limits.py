"""What one run may use."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    """CPU seconds, bytes of memory, solver steps and wall seconds; None is no limit."""

    time: float | None = None
    memory: int | None = None
    steps: int | None = None
    wall: float | None = None

    @property
    def wall_backstop(self) -> float | None:
        """The wall limit in force. By default it ends only a run that is mostly not computing."""
        if self.wall is not None or self.time is None:
            return self.wall
        return 3 * self.time + 2
