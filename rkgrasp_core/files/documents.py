"""JSON and TOML from a `Text`, with errors that name the file and the line."""

import contextlib
import json
import re
import tomllib
from collections.abc import Iterator
from typing import Any

from rkgrasp_core.errors import InputError
from rkgrasp_core.text import Text, quoted

# What editors and word processors leave between the words. A quoted string is matched first, and stays.
_STRING = r'"(?:[^"\\\n]|\\.)*"' + r"|'[^'\n]*'"
_ODD_SPACE = re.compile(_STRING + r"|(?P<space>[^\S \t\n]|[\u200b\u2060\ufeff])")
_ODD_CHARACTER = re.compile(r"[^\S \t\n]|[\u200b\u2060\ufeff]")
_COMMENT_LINE = re.compile(r"(?m)^[ \t]*(?:#|%|//).*")


def is_json(text: Text) -> bool:
    """An object or a list of numbers. A TOML file may also start with a bracket, but then a name follows."""
    return bool(re.match(r"\{|\[\s*([-\d\[{\]]|$)", "".join(line.text for line in text.head(1))))


def parse_json(text: Text) -> Any:
    try:
        content = _COMMENT_LINE.sub("", _plain_spaces(text.content))
        with errors_name(text):
            return json.loads(content, object_pairs_hook=_object, parse_constant=_refuse_constant)
    except json.JSONDecodeError as error:
        cut_short = not content[error.pos :].strip() or error.msg.startswith("Unterminated")
        cause = "it is cut short" if cut_short else f"{_lowered(error.msg)} at column {error.colno}"
        raise text.error(f"not valid JSON: {cause}", error.lineno) from None
    except InputError:
        raise
    except (ValueError, RecursionError):
        raise text.error("not valid JSON: a number is too long, or the nesting too deep") from None


def parse_toml(text: Text) -> dict[str, Any]:
    try:
        return tomllib.loads(_plain_spaces(text.content))
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).rpartition(" (at ")
        lines = text.content.rstrip().split("\n")
        found = re.match(r"line (\d+)", place)
        number = min(int(found[1]), len(lines)) if found else len(lines)
        line = lines[number - 1].strip()
        raise text.error(
            f"not valid TOML: {_advice(line) or _lowered(cause)}: {quoted(line)}", number
        ) from None
    except (ValueError, RecursionError):
        raise text.error("not valid TOML: a number is too long, or the nesting too deep") from None


@contextlib.contextmanager
def errors_name(text: Text) -> Iterator[None]:
    """Put the file's name before an `InputError` from code that does not know the file."""
    try:
        yield
    except InputError as error:
        if str(error).startswith((f"{text.name}: ", f"{text.name}, line ")):
            raise
        raise text.error(str(error)) from None


def _plain_spaces(content: str) -> str:
    if not _ODD_CHARACTER.search(content):
        return content
    return _ODD_SPACE.sub(lambda match: " " if match["space"] else match[0], content)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A dict, which would otherwise keep the last of two values without a word."""
    values: dict[str, Any] = {}
    for name, value in pairs:
        if name in values:
            raise InputError(f"the field {quoted(name)} is given twice")
        values[name] = value
    return values


def _refuse_constant(constant: str) -> None:
    raise InputError(f"{constant} is not a finite number")


def _advice(line: str) -> str | None:
    if re.search("[“”‘’„]", line):
        return "use straight quotes"
    if re.search(r"=\s*-?\d+,\d", line):
        return "write a decimal point, and no thousands separator"
    if re.search(r'=\s*"[^"]*\\', line):
        return "put a path with backslashes in single quotes"
    if re.fullmatch(r"[\w.-]+\s*=\s*(?!true\b|false\b)[A-Za-z][\w./-]*", line):
        return "put text in quotes, and write true and false in lower case"
    return None


def _lowered(sentence: str) -> str:
    return sentence[:1].lower() + sentence[1:]
