"""What the gate has to say."""

from dataclasses import dataclass, field


@dataclass
class Remarks:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def lines(self) -> list[str]:
        return self.notes + [f"WARNING: {warning}" for warning in self.warnings]
