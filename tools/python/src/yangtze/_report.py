"""The counts of what was skipped or repaired."""

from dataclasses import dataclass

from . import _native


@dataclass(frozen=True)
class Note:
    """How often one kind of thing was met, and where first."""

    count: int
    first_path: str


class Report(_native.Report):
    """Adds up what the calls that are given it have skipped, or accepted by leniency. Threads may share one."""

    @property
    def notes(self) -> dict[str, Note]:
        """The kinds that were met, such as "unknown-node"."""
        return {kind: Note(count, first_path) for kind, count, first_path in self._notes()}
