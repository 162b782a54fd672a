"""What the terminal shows last."""

from collections.abc import Iterable
from pathlib import Path

from sccanet.outputs.atomic import read_json

ERROR_MARK = "Error: "


def success_lines(folder: Path) -> list[str]:
    run = read_json(folder / "run.json")
    warnings = [f"WARNING: {warning}" for warning in run["warnings"]]
    about = run["settings"]["description"] or ""
    return [about, *run["findings"], *warnings, f"Open {(folder / 'report.html').resolve()}", ""]


def failure_lines(logs: Iterable[Path], since: float) -> list[str]:
    """The causes that failed jobs wrote to their logs, wherever they ran."""
    causes: dict[str, Path] = {}
    for log in logs:
        if log.is_file() and log.stat().st_mtime >= since:
            _, mark, cause = ("\n" + log.read_text(errors="replace")).rpartition("\n" + ERROR_MARK)
            if mark:
                causes.setdefault(cause.strip(), log.resolve())
    return [f"\n{ERROR_MARK}{cause}\n(from {log})" for cause, log in causes.items()]
