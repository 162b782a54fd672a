"""Errors that the user can mend. They are shown without a traceback."""

import difflib
from collections.abc import Iterable

ERROR_MARK, TOLD_MARK = "Error: ", "sccanet: "  # lines that `sccanet run` shows start so
_CONTROLS = dict.fromkeys([*range(9), *range(11, 32), *range(127, 160), 0xFFFE, 0xFFFF], " ")


class SccanetError(ValueError):
    """Says what is wrong, where, and what to do about it."""


def printable(text: str) -> str:
    """Without the control characters that would steer a terminal, or break an XML file."""
    return text.translate(_CONTROLS)


def killed_by(what: str, cause: str) -> str:
    return (
        f"{what} was killed by {cause}. The usual cause is too little memory: give it more, use "
        "fewer cores, or lower filter.max_genes. The same command then goes on where it stopped."
    )


def listed(names: Iterable[object], most: int = 5) -> str:
    """'a', 'b' and 3 more."""
    texts = [repr(str(name)[:60]) for name in names]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def suggestion(name: str, choices: Iterable[str]) -> str:
    """' (did you mean …?)' if one of the choices is close, else nothing."""
    by_folded = {choice.casefold(): choice for choice in choices}
    close = difflib.get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.5)
    return f" (did you mean {by_folded[close[0]]!r}?)" if close else ""
