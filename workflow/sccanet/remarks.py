"""What the gate has to say."""

from dataclasses import dataclass, field

from sccanet.inputs.encodings import Decoder


@dataclass
class Remarks:
    notes: list[str] = field(default_factory=list)  # each decision is among them, as a line
    warnings: list[str] = field(default_factory=list)
    decisions: list[dict[str, str]] = field(default_factory=list)

    def decide(self, what: str, why: str, setting: str) -> None:
        """Record an inference: what was decided, why, and what overrules it."""
        self.decisions.append({"what": what, "why": why, "setting": setting})
        self.notes.append(f"{what}: {why}. To overrule: {setting}.")

    def add_guesses(self, decoder: Decoder) -> None:
        for guess in decoder.guesses:
            self.decide(*guess)

    def lines(self) -> list[str]:
        return self.notes + [f"WARNING: {warning}" for warning in self.warnings]
