"""Problems as files for other solvers."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from irpbench.outputs import require_destination, require_folder, write_file
from irpbench.problem import DIMACS, PAPER, InputError, Problem, Variant
from irpbench.problem.formats import instance_to_archetti, instance_to_dimacs, problem_to_json
from irpbench.problem.formats.text import read_bytes

FileFormat = Literal["auto", "archetti", "dimacs", "json"]

_FORMATS = {".json": "problem", ".dat": "instance"}


def export_instances(
    folder: str | Path,
    problems: Sequence[Problem],
    file_format: FileFormat = "auto",
    *,
    force: bool = False,
) -> list[Path]:
    """Write one file a problem. Only `force` replaces a file that holds something else.

    `auto` takes the text layout that is read back as the very same problem, or else JSON.
    """
    require_folder(folder, option="DIR")
    files = [_file(Path(folder), problem, file_format) for problem in problems]
    for path, text in files:
        require_destination(path, _FORMATS[path.suffix], option="DIR")
        if not force and os.path.lexists(path) and read_bytes(path) != text.encode():
            raise InputError("exists with other content; --force replaces it", str(path))
    for path, text in files:
        write_file(path, text.encode(), _FORMATS[path.suffix], option="DIR")
    return [path for path, _ in files]


def _file(folder: Path, problem: Problem, file_format: FileFormat) -> tuple[Path, str]:
    instance, basic = problem.instance, problem.variant == Variant()
    if file_format == "auto":
        file_format = "json"
        if basic and problem.convention == DIMACS and len(set(instance.capacities)) == 1:
            file_format = "dimacs"
        elif basic and problem.convention == PAPER and instance.vehicles == 1:
            file_format = "archetti"
    labelled = problem.name.startswith("H") and instance.vehicles > 1
    stem = f"{problem.name}_K{instance.vehicles}" if labelled else problem.name
    if file_format == "json":
        return folder / f"{stem}.json", problem_to_json(problem)
    if not basic:
        raise InputError("only --format json can hold a variant")
    write = instance_to_dimacs if file_format == "dimacs" else instance_to_archetti
    return folder / f"{stem}.dat", write(instance)
