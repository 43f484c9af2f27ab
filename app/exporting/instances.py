"""Problems as files for other solvers."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Literal

from irpbench.outputs import Destination, require_folder, write_all
from irpbench.outputs.kinds import listed_kind
from irpbench.problem import DIMACS, PAPER, InputError, Instance, Problem, Variant
from irpbench.problem.formats.json_problem import problem_to_json
from irpbench.problem.formats.text_instance import instance_to_archetti, instance_to_dimacs

FileFormat = Literal["auto", "archetti", "dimacs", "json"]

_KINDS = {
    ".json": listed_kind("this instance", (), "problem"),
    ".dat": listed_kind("this instance", (), "instance"),
}


def export_instances(
    folder: str | Path,
    problems: Sequence[Problem],
    file_format: FileFormat = "auto",
    *,
    overwrite: bool = False,
) -> list[Path]:
    """Write one file a problem. Only `overwrite` replaces a file that holds something else.

    `auto` takes the text layout that is read back as the very same problem, or else JSON.
    """
    require_folder(folder, option="DIR")
    files = []
    for problem in problems:
        path, text = _file(Path(folder), problem, file_format)
        place = Destination(path, _KINDS[path.suffix], overwrite, option="DIR")
        files.append((place, text.encode()))
    return write_all(files)


def write_problem(
    problem: Problem | Instance, path: str | Path, *, overwrite: bool = False
) -> None:
    """Write a problem to a file that `load` reads back as the same problem.

    Args:
        problem: The problem, or an instance for its basic problem in the paper's convention.
        path: The file. A name that ends in `.dat` or `.txt` gives text, and any other JSON.
        overwrite: Replace an existing file that holds something else.

    Raises:
        InputError: If text cannot hold the problem, such as one with a variant or unequal vehicles.
    """
    problem = problem if isinstance(problem, Problem) else Problem(problem)
    as_text = Path(path).suffix.lower() in (".dat", ".txt")
    text = _whole_text(problem) if as_text else problem_to_json(problem)
    Destination(Path(path), _KINDS[".dat" if as_text else ".json"], overwrite).write(text.encode())


def _file(folder: Path, problem: Problem, file_format: FileFormat) -> tuple[Path, str]:
    instance = problem.instance
    labelled = problem.name.startswith("H") and instance.vehicles > 1
    stem = f"{problem.name}_K{instance.vehicles}" if labelled else problem.name
    if file_format == "auto":
        with suppress(InputError):
            return folder / f"{stem}.dat", _whole_text(problem)
    if file_format in ("auto", "json"):
        return folder / f"{stem}.json", problem_to_json(problem)
    if problem.variant != Variant():
        raise InputError("only --format json can hold a variant")
    write = instance_to_dimacs if file_format == "dimacs" else instance_to_archetti
    return folder / f"{stem}.dat", write(instance)


def _whole_text(problem: Problem) -> str:
    """The text that is read back as the very same problem. Its layout decides the convention."""
    basic = problem.variant == Variant()
    if basic and problem.convention == DIMACS:
        return instance_to_dimacs(problem.instance)
    if basic and problem.convention == PAPER and problem.instance.vehicles == 1:
        return instance_to_archetti(problem.instance)
    raise InputError(
        "text holds the basic problem in the dimacs convention, or in the paper's with one "
        "vehicle; write a .json file"
    )
