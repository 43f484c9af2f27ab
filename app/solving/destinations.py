"""Finding out before a long solve that its files must not or cannot be written."""

import os
from contextlib import suppress
from pathlib import Path

from irpbench.outputs import require_destination
from irpbench.problem import InputError, IrpbenchError, Problem
from irpbench.problem.formats import parse_plans, parse_problem
from irpbench.problem.formats.proof_file import is_proof
from irpbench.problem.formats.text import decode, read_bytes


def require_destinations(
    problem: Problem, output: Path | None, proof: Path | None, store: Path | None
) -> None:
    """A plan may replace a plan and a proof a proof, but neither a store or an instance."""
    if output and proof and os.path.realpath(output) == os.path.realpath(proof):
        raise InputError("--output and --proof name the same file")
    as_text = output is not None and output.suffix.lower() == ".txt"
    if as_text and problem.variant.transshipment is not None:
        raise InputError("DIMACS text cannot hold transshipments; give --output a .json file")
    for option, path, kind, format in (
        ("--output", output, "a plan", "dimacs" if as_text else "certificate"),
        ("--proof", proof, "a proof", "proof"),
    ):
        if path is None:
            continue
        if (held := _held_in(path)) not in (None, kind):
            raise InputError(f"{path} holds {held}; name another file with {option}")
        if held != "a proof":  # which may have got its name from an earlier release
            require_destination(path, format, option=option, inputs=[store])
        _require_writable(path, option)


def _held_in(path: Path) -> str | None:
    with suppress(InputError, OSError):
        if path.is_file():
            if is_proof(data := read_bytes(path)):
                return "a proof"
            text = decode(data, str(path))
            with suppress(InputError):
                parse_plans(text)
                return "a plan"
            parse_problem(text)
            return "an instance"
    return None


def _require_writable(path: Path, option: str) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        existed = os.path.lexists(path)
        if not path.is_fifo():  # closing a pipe would end its reader
            path.open("a").close()
        if not existed:
            path.unlink()
    except OSError as error:
        raise IrpbenchError(f"cannot write {option} {path}: {error.strerror}") from None
