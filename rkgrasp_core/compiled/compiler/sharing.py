"""How two processes that fill one cache tell each other what they are compiling."""

from typing import Any

from numba.extending import is_jitted


class Partner:
    """This process's line to the other one. As it stands here, there is none."""

    def offer(self, kernel: Any, arguments: tuple[Any, ...]) -> None:
        """This process will need `kernel` for arguments of these types."""

    def wait_for(self, file: str) -> None:
        """Return once the other process is not working on this file of the cache."""

    def begins(self, file: str) -> None:
        """This process has not found the file, and will make it."""

    def ends(self, file: str) -> None:
        """It has saved the file."""


partner = NOBODY = Partner()


def compile_ahead(kernel: Any, *arguments: Any) -> None:
    """Say that `kernel` will soon get arguments like these. A first run then compiles it on another core."""
    if partner is not NOBODY and is_jitted(kernel):
        partner.offer(kernel, tuple(map(kernel.typeof_pyval, arguments)))
