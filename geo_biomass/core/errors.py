"""The errors that users see. Each message gives the file, the value, the rule and the remedy."""

from collections.abc import Iterator
from contextlib import contextmanager


class GeoBiomassError(Exception):
    """A problem that the user can mend, so it is shown without a traceback."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*dict.fromkeys(problems))

    @property
    def problems(self) -> tuple[str, ...]:
        return self.args

    def __str__(self) -> str:
        return "\n".join(self.problems)


class InputError(GeoBiomassError, ValueError):
    """Input was refused."""


class OutputError(GeoBiomassError):
    """Results could not be written. Earlier results are still whole."""


class Problems:
    """Gathers refusals, so that the user learns of all of them at once."""

    def __init__(self) -> None:
        self.found: list[str] = []

    def add(self, *problems: str) -> None:
        self.found.extend(problems)

    @contextmanager
    def gathered(self, where: str = "") -> Iterator[None]:
        """Keep an `InputError` raised in the block, prefixed with `where`, and carry on after the block."""
        try:
            yield
        except InputError as error:
            self.add(*(f"{where}: {problem}" if where else problem for problem in error.problems))

    def raise_if_any(self) -> None:
        if self.found:
            raise InputError(*self.found)
