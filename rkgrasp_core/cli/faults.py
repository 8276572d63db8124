"""What the author of a failing decoder needs besides the cause: the place and the keys."""

import contextlib
import json
import tempfile
import traceback
from pathlib import Path

import rkgrasp_core
from rkgrasp_core.components import Keys
from rkgrasp_core.errors import PluginError

MOST_KEYS_SHOWN = 12


def annotate(error: PluginError) -> None:
    """Add notes, which are printed below the message."""
    frames = traceback.extract_tb(error.__cause__.__traceback__) if error.__cause__ else []
    core = Path(rkgrasp_core.__file__).parent
    if outside := [frame for frame in frames if core not in Path(frame.filename).parents]:
        error.add_note(f"Raised in {outside[-1].filename}, line {outside[-1].lineno}.")
    if error.keys is not None:
        error.add_note(_keys_note(error.keys))


def _keys_note(keys: Keys) -> str:
    listed = json.dumps(keys.tolist())
    if len(keys) > MOST_KEYS_SHOWN:
        with contextlib.suppress(OSError):
            with tempfile.NamedTemporaryFile(
                "w", prefix="rkgrasp-keys-", suffix=".json", delete=False
            ) as file:
                file.write(listed + "\n")
            return f"The keys that caused it are saved, for --start, in {file.name}"
    return f"The keys that caused it: {listed}"
