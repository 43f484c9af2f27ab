"""What comparisons need of a store: each result's figures, without its plan or its instance.

Building and checking the records of ten thousand runs takes many seconds. These rows take a
fraction of one, and rest on the stored checks.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from irpbench.db import codec
from irpbench.db.tables import AMONG, select
from irpbench.problem import Settings
from irpbench.problem.claim import Source
from irpbench.problem.record import Origin

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection as Connection


class Shape(NamedTuple):
    """A problem without its data. `options` are its variant and any unusual fleet."""

    fingerprint: str
    network: str
    customers: int
    periods: int
    capacities: tuple[float, ...]
    basic: bool
    options: str
    initial_holding: float


class Setup(NamedTuple):
    """What the runs of one setting share. `settings` are those of seed 0."""

    settings: Settings
    warm_start: bool
    origin: Origin
    made_here: bool
    version: str | None  # of someone else's solver


class Result(NamedTuple):
    """A run, an imported plan or a published row.

    `upper` is the cost of an exactly valid plan, or a published bound. Costs hold the initial
    stock's if `included`, and published ones may be off by their `slack`. `status` is a run's, or
    a row's `infeasible`. `seconds` include `earlier_seconds`, and so do the `trajectory`'s.
    """

    kind: Literal["run", "plan", "claim"]
    source: str
    problem: str
    name: str
    included: bool
    upper: float | None
    seconds: float | None
    lower: float | None = None
    status: str = ""
    invalid: bool = False
    seed: int | None = None
    processor: str = ""
    file: str = ""
    earlier_seconds: float = 0.0
    setup: Setup | None = None
    trajectory: Sequence[tuple[float, float]] = ()
    upper_slack: float = 0.0
    lower_slack: float = 0.0


class PlanCost(NamedTuple):
    """A plan that is exactly `valid`, or may be so for a larger fleet."""

    id: str
    problem: str
    source: str
    cost: float
    valid: bool


@dataclass(frozen=True)
class Figures:
    """Each kind of `results` is in the order of arrival, without interrupted runs.

    `floors` has each problem's highest lower bound from any run or proof, infinite where one calls
    it infeasible. These and the costs of `plans` include the initial stock's. `inferred` are the
    problems of the rows whose convention was inferred.
    """

    shapes: Mapping[str, Shape]
    sources: Mapping[str, Source]
    results: Sequence[Result]
    plans: Sequence[PlanCost]
    floors: Mapping[str, float]
    inferred: frozenset[str]


_INCLUDED = "convention IN ('paper', 'floor/included')"
_HEAD = f"source, problem, name, {_INCLUDED}"
_HOLDING = """(
    SELECT p.fingerprint AS problem, coalesce(initial_holding, 0) AS holding
    FROM problems p JOIN networks n ON n.fingerprint = p.network
)"""
_CHARGE = f"CASE WHEN {_INCLUDED} THEN 0 ELSE holding END"

_SHAPES = """
SELECT p.fingerprint, network, customers, periods, capacities, variant, options, initial_holding
FROM problems p JOIN networks n ON n.fingerprint = p.network ORDER BY p.rowid
"""
_TRAJECTORY = """[
    (least(m.seconds, seconds) + earlier, m.upper_bound)
    FOR m IN trajectory IF m.upper_bound IS NOT NULL AND sound
]"""
_RUNS = f"""
SELECT
    'run', {_HEAD}, CASE WHEN sound THEN c.cost::DOUBLE END, seconds + earlier,
    CASE WHEN sound THEN lower_bound END, CASE WHEN sound THEN solver_status ELSE 'failed' END,
    coalesce(NOT exactly_valid OR ending = 'invalid plan', false), seed, processor, '', earlier,
    settings, warm_start, origin, made_here, solver_version, {{}}
FROM (
    SELECT *, greatest(TRY_CAST(statistics ->> 'earlier_seconds' AS DOUBLE), 0) AS earlier
    FROM runs WHERE NOT interrupted OR origin = 'shipped'
) r
LEFT JOIN (SELECT id AS plan, cost, exactly_valid FROM checked_plans) c USING (plan),
LATERAL (SELECT failure IS NULL AND coalesce(exactly_valid, true) AS sound)
ORDER BY position
"""
_IMPORTED = f"""
SELECT
    'plan', {_HEAD}, CASE WHEN exactly_valid THEN cost::DOUBLE END, stated_seconds, NULL, '',
    NOT exactly_valid, seed, stated_processor, file
FROM checked_plans WHERE id NOT IN (SELECT plan FROM runs WHERE plan IS NOT NULL)
ORDER BY position
"""
_CLAIMS = f"""
SELECT
    upper_unit, lower_unit, 'claim', {_HEAD}, upper_bound::DOUBLE, seconds, lower_bound::DOUBLE,
    CASE WHEN infeasible THEN 'infeasible' ELSE '' END
FROM claims ORDER BY position
"""
_PLANS = f"""
SELECT id, problem, source, (cost + {_CHARGE})::DOUBLE, exactly_valid
FROM checked_plans JOIN {_HOLDING} USING (problem)
WHERE cost IS NOT NULL
    AND (exactly_valid OR regexp_matches(violations || tolerated, '"(overload|too-many-routes)"'))
"""
_FLOORS = f"""
SELECT problem, max(CASE WHEN infeasible THEN 'inf'::DOUBLE ELSE bound + {_CHARGE} END) AS floor
FROM (
    SELECT
        problem, convention, status = 'infeasible' AS infeasible,
        greatest(lower_bound, CASE WHEN status = 'optimal' THEN cost END) AS bound
    FROM runs WHERE status <> 'failed'
    UNION ALL SELECT problem, convention, infeasible, lower_bound FROM proofs WHERE valid
) JOIN {_HOLDING} USING (problem)
GROUP BY problem HAVING floor IS NOT NULL
"""


def fetch_figures(connection: Connection, trajectories: bool) -> Figures:
    def rows(sql: str) -> list[tuple[Any, ...]]:
        return connection.execute(sql).fetchall()

    results = [
        Result._make((*row[:14], _setup(*row[14:19]), row[19] or (), 0.0, 0.0))
        for row in rows(_RUNS.format(_TRAJECTORY if trajectories else "NULL"))
    ]
    results += (Result(*row) for row in rows(_IMPORTED))
    results += (
        Result(*cells)._replace(upper_slack=_half(upper_unit), lower_slack=_half(lower_unit))
        for upper_unit, lower_unit, *cells in rows(_CLAIMS)
    )
    return Figures(
        {row[0]: _shape(*row) for row in rows(_SHAPES)},
        {row["name"]: Source(**row) for row in select(connection, "FROM sources")},
        results,
        list(map(PlanCost._make, rows(_PLANS))),
        dict(rows(_FLOORS)),
        frozenset(row[0] for row in rows("SELECT problem FROM claims WHERE alternatives <> '[]'")),
    )


def fetch_fleet_needs(connection: Connection, plans: Iterable[str]) -> dict[str, tuple[int, float]]:
    sql, needs = f"SELECT id, content FROM plans WHERE id {AMONG}", {}
    for plan, content in connection.execute(sql, [codec.dumps(list(plans))]).fetchall():
        routes = [(period, loads) for period, _, _, loads in codec.loads(content)[0] if loads]
        busiest = max(Counter(period for period, _ in routes).values(), default=0)
        needs[plan] = busiest, max((_load(loads) for _, loads in routes), default=0.0)
    return needs


def _load(quantities: list[Any]) -> float:
    try:
        return float(sum(quantities))
    except TypeError:  # fractions are stored as text
        return float(sum(map(codec.number, quantities)))


def _shape(
    fingerprint: str,
    network: str,
    customers: int,
    periods: int,
    capacities: list[str],
    variant: str,
    options: str,
    holding: float | None,
) -> Shape:
    fleet, basic = tuple(float(codec.number(c)) for c in capacities), _is_basic(variant)
    return Shape(
        fingerprint, network, customers, periods, fleet, basic, options, float(holding or 0)
    )


@lru_cache(maxsize=256)
def _is_basic(variant: str) -> bool:
    return not codec.decode_variant(variant).options()


@lru_cache(maxsize=256)
def _half(unit: str | None) -> float:
    return float(codec.number(unit or 0)) / 2


@lru_cache(maxsize=1024)
def _setup(
    settings: str, warm_start: bool, origin: Origin, made_here: bool, version: str | None
) -> Setup:
    unseeded = Settings(**codec.loads(settings) | {"seed": 0})
    return Setup(unseeded, warm_start, origin, made_here, version)
