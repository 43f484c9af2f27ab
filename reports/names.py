"""Names for files and for solver settings."""

import hashlib
import re
from functools import lru_cache

from irpbench.problem import DIMACS, Problem, Settings, find_benchmark
from irpbench.problem.record import RunRecord, benchmark_of, label_of, label_options

_DEFAULT = Settings()


def _plain(text: str) -> str:
    """What any file system, URL and shell take as it is. It never looks like an option."""
    return re.sub(r"[^A-Za-z0-9_]+", "-", text)[:48].strip("-") or "unnamed"


def slug(name: str) -> str:
    """A file name for any text. The digest keeps apart names that differ in case or symbols."""
    return f"{_plain(name)}-{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:8]}"


def problem_slug(problem: Problem) -> str:
    return f"{_plain(problem.name)}-k{problem.instance.vehicles}-{problem.fingerprint[:12]}"


def name_with_fleet(problem: Problem) -> str:
    """One word that is safe as a file's name. Only DIMACS names can hold a number of vehicles."""
    label, vehicles = label_of(problem), problem.instance.vehicles
    if benchmark := benchmark_of(problem):
        name = benchmark.dimacs_name(vehicles)
        return label if vehicles == 1 else name if find_benchmark(name) else f"{label}-K{vehicles}"
    word = re.sub(r"[^A-Za-z0-9_-]+", "_", label)[:80].strip("_-") or "instance"
    return f"{word}-K{vehicles}-{problem.fingerprint[:8]}"


def file_stem(problem: Problem) -> str:
    """What an exported plan or proof is called."""
    name = name_with_fleet(problem)
    if problem.convention != DIMACS:
        if find_benchmark(name):
            name = f"{label_of(problem)}-K{problem.instance.vehicles}"
        name += "-" + problem.convention.name.replace("/", "-")
    mark = problem.fingerprint[:8]
    return f"{name}-{mark}" if label_options(problem) and mark not in name else name


def setting_name(run: RunRecord) -> str:
    """Such as `irpbench:scip,paper,60s`: the source, and the settings but for the seed."""
    return f"{run.source}:{setting_of(run)}"


def setting_of(run: RunRecord) -> str:
    """All that a comparison keeps a solver's runs apart by, such as `60s,grace30s`."""
    grace = run.outcome.statistics.get("grace_seconds") if run.outcome else None
    text = "start," * run.warm_start + settings_text(run.settings)
    return f"{text},grace{grace:.12g}s" if grace else text


@lru_cache(maxsize=1024)
def settings_text(settings: Settings) -> str:
    words = {
        "heuristic": settings.heuristic_only,
        settings.engine: settings.engine != "auto",
        settings.formulation: settings.formulation != "auto",
        "no-symmetry": not settings.symmetry_breaking,
        "improvement": settings.improvement is True,
        "no-improvement": settings.improvement is False,
        f"epsilon{settings.epsilon}": settings.epsilon != _DEFAULT.epsilon,
        f"{settings.threads}threads": settings.threads != _DEFAULT.threads,
        f"{settings.time_limit:.12g}s": True,
    }
    return ",".join(word for word, applies in words.items() if applies)
