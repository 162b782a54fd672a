"""Users' text in XML."""

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_ENTITIES = {ord("&"): "&amp;", ord("<"): "&lt;", ord(">"): "&gt;", ord('"'): "&quot;"}
_ENTITIES |= dict.fromkeys([*range(9), 11, 12, *range(14, 32), 0xFFFE, 0xFFFF], " ")  # not in XML


def escaped(text: str) -> str:
    return text.translate(_ENTITIES)
