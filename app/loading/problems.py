"""From a label, a DIMACS name or a file, and the options that go with it, to a problem."""

import logging
import os
from collections.abc import Sequence
from dataclasses import fields, replace
from itertools import product
from pathlib import Path

from irpbench.loading.coordinates import lost_in_rounding
from irpbench.loading.namesakes import differences_from_namesake
from irpbench.problem import (
    DIMACS,
    PAPER,
    Convention,
    InputError,
    Instance,
    Number,
    Problem,
    Variant,
    find_benchmark,
    limits,
)
from irpbench.problem.benchmark import DIMACS_VEHICLES, nearest_name, recognise
from irpbench.problem.formats.decoding import read_text
from irpbench.problem.formats.detect import parse_problem
from irpbench.problem.formats.documents import is_json
from irpbench.problem.numbers import spell

_log = logging.getLogger("irpbench")


def load(
    instance: str | Path | Instance,
    *,
    vehicles: int | None = None,
    convention: Convention | str | None = None,
    capacities: Sequence[Number] | None = None,
    variant: Variant | None = None,
) -> Problem:
    """Load a problem from the benchmark or from a file.

    Args:
        instance: A label of the paper (`"H3low-1n5"`), a DIMACS name (`"S_abs1n5_2_L3"`), the path
            of an instance file, or an `Instance` such as `generate` returns.
        vehicles: Split the instance's total capacity among this many equal vehicles.
        convention: `"paper"` or `"dimacs"`: how that split is rounded, and whether holding the
            initial stock is charged. The default follows the name or the file, and is the paper's
            for an `Instance`.
        capacities: The capacity of each vehicle, in place of the instance's fleet.
        variant: Further rules, which are added to any that a JSON file states.
    """
    if isinstance(convention, str):
        convention = Convention.named(convention)
    if vehicles is not None:
        limits.at_most(vehicles, limits.VEHICLES, "--vehicles")
    if capacities is not None:
        if vehicles not in (None, len(capacities)):
            raise InputError(f"--vehicles is {vehicles}, but --capacities lists {len(capacities)}")
        limits.at_most(len(capacities), limits.VEHICLES, "--capacities")
        vehicles = None

    if isinstance(instance, str) and (found := find_benchmark(instance)):
        benchmark, own = found
        if vehicles is None:
            vehicles = own if own and capacities is None else 1
        problem = benchmark.problem(vehicles, convention or (DIMACS if own else PAPER))
    else:
        problem = Problem(instance) if isinstance(instance, Instance) else _from_file(instance)
        problem = replace(problem, convention=convention or problem.convention)
        if vehicles is not None and vehicles != problem.instance.vehicles:
            shared = _shared_among(problem.instance, vehicles, problem.convention)
            problem = replace(problem, instance=shared)
    fleet = None if capacities is None else tuple(capacities)
    features = with_features(problem.variant, variant or Variant())
    return problem.restated(problem.convention, fleet, features)


def _from_file(path: str | Path) -> Problem:
    file = Path(path)
    if not file.suffix and file.name == path and not os.path.lexists(file):
        raise InputError(
            f"{path!r} is neither a file nor a benchmark instance; the nearest name is "
            f"{nearest_name(file.name)}, and `irpbench instances list` shows more"
        )
    return problem_in(read_text(path), path)


def problem_in(text: str, path: str | Path) -> Problem:
    """The problem that a file's text holds. One that only has a benchmark's name is marked."""
    stem = Path(path).stem.encode(errors="replace").decode()
    problem = parse_problem(text, str(path), stem)
    if loss := lost_in_rounding(problem.instance):
        _log.warning("%s: %s", path, loss)
    states_fleet = is_json(text) or problem.convention != PAPER
    if not states_fleet and (meant := _with_whole_fleet(problem.instance)):
        problem, instance = meant, meant.instance
        _log.warning(
            "%s holds the capacity of one vehicle, and is read as %s: %d vehicles of %s",
            *(path, meant.name, instance.vehicles, spell(instance.capacities[0])),
        )
    else:
        instance = _named_truly(problem.instance, path, stem)
    return replace(problem, instance=instance)


def _with_whole_fleet(instance: Instance) -> Problem | None:
    """The problem of one of Archetti's multi-vehicle files, which hold ⌊Q/K⌋ and not K.

    Their names mean K in some collections and K − 1 in others, so only the content counts.
    """
    for benchmark, vehicles in product(recognise(instance), DIMACS_VEHICLES):
        problem = benchmark.problem(vehicles, DIMACS)
        if problem.instance.capacities[:1] == instance.capacities:
            return problem
    return None


def _named_truly(instance: Instance, path: str | Path, stem: str) -> Instance:
    for name in dict.fromkeys((instance.name, stem)):
        if differences := differences_from_namesake(replace(instance, name=name)):
            _log.warning(
                "%s is named like the benchmark's %s, but is a different problem: %s",
                *(path, name, differences),
            )
            return replace(instance, name=f"{name} (altered)")
    return instance


def _shared_among(instance: Instance, vehicles: int, convention: Convention) -> Instance:
    """Split the whole fleet's capacity anew. A benchmark's is known from before its rounding."""
    total = sum(instance.capacities)
    for benchmark in recognise(instance):
        single = benchmark.instance.capacities[0]
        if instance.vehicles <= single and instance.capacities in (
            DIMACS.fleet(single, instance.vehicles),
            PAPER.fleet(single, instance.vehicles),
        ):
            instance, total = benchmark.problem(vehicles, convention).instance, single
            if vehicles == 1:
                return instance
            break
    fleet = convention.fleet(total, vehicles)
    _log.warning(
        "--vehicles %d shares the fleet's capacity of %s, at %s each; "
        "--capacities gives any other fleet",
        *(vehicles, spell(total), spell(fleet[0])),
    )
    return replace(instance, capacities=fleet)


def with_features(stated: Variant, asked: Variant) -> Variant:
    """The `stated` variant with each feature that `asked` switches on."""
    changes = {
        field.name: getattr(asked, field.name)
        for field in fields(Variant)
        if getattr(asked, field.name) != field.default
    }
    return replace(stated, **changes)
