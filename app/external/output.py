"""What a solver writes: each version of its plan, checked as it appears, and its bound."""

from contextlib import suppress
from pathlib import Path

from irpbench.checking.plans import check_submission
from irpbench.problem import InputError, Number, Problem, Progress, limits
from irpbench.problem.certificate import Submission
from irpbench.problem.claim import Printed
from irpbench.problem.formats import parse_plans
from irpbench.problem.formats.text import decode, read_bytes, read_text


class Output:
    """The file is followed while it is rewritten or added to. Only its last state can be a `fault`,
    since an earlier one may have been caught half written.

    `best` is the cheapest valid plan so far, and `last` the last that could be read at all.
    """

    def __init__(self, problem: Problem, path: Path) -> None:
        self._problem, self._path = problem, path
        self._stamp: object = None
        self._data = b""
        self._seen: dict[int, str | None] = {}
        self._cost: Number | None = None
        self.best: Submission | None = None
        self.last: Submission | None = None
        self.fault: str | None = None
        self.trajectory: list[Progress] = []

    def look(self, seconds: float, *, surely: bool = False) -> bool:
        """Read the file if it seems changed, or `surely`. True if it has grown too large."""
        try:
            status = self._path.stat()
        except OSError:
            return False
        stamp = status.st_ino, status.st_mtime_ns, status.st_size
        if surely or stamp != self._stamp:
            self._stamp = stamp
            try:
                self._read(seconds)
            except InputError as error:
                self.fault = f"line {error.line}: {error.cause}" if error.line else error.cause
        return status.st_size > limits.FILE_BYTES

    @property
    def end(self) -> str:
        return self._data[-4000:].decode(errors="replace")

    def _read(self, seconds: float) -> None:
        if not self._path.is_file():
            raise InputError("the output is not an ordinary file")
        if not (data := read_bytes(self._path)).strip() or data == self._data:
            return
        self._data = data
        for found in parse_plans(decode(data, self._path.name)):
            key = hash((found.plan, found.costs, found.certificate, found.periods))
            if key not in self._seen:
                self._seen[key] = self._take(found, seconds)
            self.last, self.fault = found, self._seen[key]

    def _take(self, found: Submission, seconds: float) -> str | None:
        try:
            finding = check_submission(self._problem, found)
        except InputError as error:
            return error.cause
        if not finding.valid or finding.cost is None:
            return finding.violations[0].message
        if self._cost is None or finding.cost < self._cost:
            self.best, self._cost = found, finding.cost
        self.trajectory.append(Progress(seconds, float(self._cost), None))
        return None


def stated_bound(path: Path) -> Printed | str | None:
    """The number on the file's last line, or why there is none. None if nothing was written."""
    with suppress(OSError):
        try:
            if path.is_file() and (text := read_text(path).strip()):
                return Printed.parse(text.splitlines()[-1].strip())
        except InputError as error:
            return error.cause
    return None
