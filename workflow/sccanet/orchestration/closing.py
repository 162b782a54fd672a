"""What the workflow tells its user. `sccanet run` shows these lines, and logs all others."""

import sys
from collections.abc import Iterable
from pathlib import Path

from sccanet.errors import ERROR_MARK, TOLD_MARK, printable
from sccanet.storage.atomic import read_json

MOST_WARNINGS, MOST_FINDINGS = 4, 12


def tell(lines: Iterable[str]) -> None:
    text = "".join(f"{TOLD_MARK}{' '.join(line.splitlines())}\n" for line in lines)
    sys.stderr.write(printable(text))
    sys.stderr.flush()


def _at_most(lines: list[str], most: int, noun: str) -> list[str]:
    rest = f"… and {len(lines) - most + 1} more {noun}, in the report."
    return lines if len(lines) <= most else [*lines[: most - 1], rest]


def tell_understood(notes: list[str], most: int) -> None:
    tell(_at_most(notes, most, "notes"))


def success_lines(folder: Path) -> list[str]:
    if not (folder / "run.json").exists():
        return []
    run = read_json(folder / "run.json")
    warnings = _at_most([f"WARNING: {text}" for text in run["warnings"]], MOST_WARNINGS, "warnings")
    about = [run["settings"]["description"]] if run["settings"]["description"] else []
    findings = _at_most(run["findings"], MOST_FINDINGS, "findings")
    return [*about, *warnings, *findings, f"Open {(folder / 'report.html').resolve()}"]


def failure_lines(logs: Iterable[Path], since: float) -> list[str]:
    """The causes that failed jobs wrote to their logs, wherever they ran."""
    causes: dict[str, Path] = {}
    for log in logs:
        if log.is_file() and log.stat().st_mtime >= since:
            _, mark, cause = ("\n" + log.read_text(errors="replace")).rpartition("\n" + ERROR_MARK)
            if mark:
                causes.setdefault(cause.strip(), log.resolve())
    return [f"\n{ERROR_MARK}{cause}\n{TOLD_MARK}(from {log})" for cause, log in causes.items()]
