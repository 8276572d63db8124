"""The exceptions that rkgrasp raises. Each message is written for the person who will read it."""

from __future__ import annotations

import traceback
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rkgrasp_core.components import Keys
    from rkgrasp_core.result import Result


class RKGraspError(Exception):
    """The base of every error below."""


class InputError(RKGraspError, ValueError):
    """A file, an instance or a setting is wrong. The command exits with status 2."""


class Infeasible(RKGraspError):
    """A solution breaks a constraint. A problem's evaluator raises it and names the constraint."""


class PluginError(RKGraspError):
    """A decoder, a neighborhood or a plugin is at fault. The command exits with status 1."""

    keys: Keys | None = None
    """The keys that the decoder failed on, if it was the decoder."""
    result: Result | None = None
    """The best result found before the fault, if any."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C or SIGTERM ended the run. The command exits with status 130."""

    result: Result | None = None
    """The best result found before the interrupt, if any."""


def place_of(error: BaseException) -> str | None:
    """The last file and line outside the core that the error passed through."""
    frames = traceback.extract_tb(error.__traceback__)
    outside = [frame for frame in frames if Path(__file__).parent not in Path(frame.filename).parents]
    return f"{outside[-1].filename}, line {outside[-1].lineno}" if outside else None
