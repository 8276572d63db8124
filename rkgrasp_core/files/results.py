"""A saved result, read back."""

import os

from rkgrasp_core.files.documents import errors_name, parse_json
from rkgrasp_core.result import Result
from rkgrasp_core.text import Text


def load_result(path: str | os.PathLike[str]) -> Result:
    """Read a result that `--output`, `output=` or `--json` wrote. Raises `InputError`."""
    text = Text.read(path)
    with errors_name(text):
        return Result.from_dict(parse_json(text))
