"""The errors that a caller is meant to catch."""


class ProblemError(ValueError):
    """Bad input. The message gives the file, the key and the cause, as far as they are known."""

    def __init__(
        self,
        cause: str,
        *,
        key: str | None = None,
        file: str | None = None,
        line: int | None = None,
    ) -> None:
        super().__init__(cause)
        self.cause, self.key, self.file, self.line = cause, key, file, line

    def __str__(self) -> str:
        place = ", ".join(part for part in (self.file, self.line and f"line {self.line}") if part)
        return ": ".join(part for part in (place, self.key, self.cause) if part)


class NoEnclosureError(ArithmeticError):
    """The flow could not be enclosed. The message names the term at fault and the time."""
