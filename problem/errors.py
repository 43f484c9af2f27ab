"""The errors that irpbench raises for bad input and bad usage."""


class IrpbenchError(Exception):
    """An error that the user can put right. The command line prints it and exits with code 2."""


class InputError(IrpbenchError, ValueError):
    """Input that cannot be read or makes no sense. It is an `IrpbenchError` and a `ValueError`.

    Attributes:
        cause: What is wrong.
        file: The file that it is in, if any.
        line: Its line, if that is known.
    """

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause = cause
        self.file = file
        self.line = line

    def __str__(self) -> str:
        place = [part for part in (self.file, self.line and f"line {self.line}") if part]
        return f"{', '.join(place)}: {self.cause}" if place else self.cause
