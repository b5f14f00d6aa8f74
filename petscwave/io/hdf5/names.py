"""Names that stay different when results from several sources go into one file."""

from collections.abc import Container
from dataclasses import dataclass, field
from typing import Any

# In the records of failures, branches and explorations, the values of these keys name a wave.
WAVE_KEYS = ("parent", "origin", "fork")
# The values of these name a branch.
BRANCH_KEYS = ("name", "branch", "branches")


def unused_name(name: Any, taken: Container) -> str:
    unused, count = name, 1
    while unused in taken:
        count += 1
        unused = f"{name}-{count}"
    return unused


@dataclass
class NewNames:
    """Those that the waves and the branches of one source have been given, by their old names."""

    waves: dict[str, str] = field(default_factory=dict)
    branches: dict[str, str] = field(default_factory=dict)

    def of_branch(self, name: str, taken: set[str]) -> str:
        """The same for all its waves. It is added to the names that are `taken`."""
        if name not in self.branches:
            self.branches[name] = unused_name(name, taken)
            taken.add(self.branches[name])
        return self.branches[name]

    def applied(self, record: Any, key: str = "") -> Any:
        """A record that refers to those waves and branches, with their new names."""
        if isinstance(record, list):
            return [self.applied(item, key) for item in record]
        if isinstance(record, dict):
            new = {own: self.applied(value, own) for own, value in record.items()}
            if isinstance(fork := record.get("fork"), str):  # "the other branch at" that fork
                new["name"] = record["name"].replace(fork, new["fork"])
            return new
        names = self.waves if key in WAVE_KEYS else self.branches if key in BRANCH_KEYS else {}
        return names.get(record, record)
