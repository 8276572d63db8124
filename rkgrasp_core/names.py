"""Messages for a name that is not known."""

from collections.abc import Iterable
from difflib import get_close_matches


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` is probably a slip for."""
    spelling = {candidate.lower(): candidate for candidate in known}
    matches = get_close_matches(name.lower(), spelling, n=1)
    return spelling[matches[0]] if matches else None


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    """Say that `name` is unknown, and suggest the nearest name or list them all."""
    known = sorted(set(known))
    if guess := nearest(name, known):
        return f"unknown {what} {name!r}; did you mean {guess!r}?"
    return f"unknown {what} {name!r}" + (f"; choose from {', '.join(known)}" if known else "")
