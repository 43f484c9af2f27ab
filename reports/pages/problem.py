"""The page of one problem, with the files that it offers."""

from collections.abc import Collection, Iterator
from itertools import accumulate

from irpbench.problem import Problem, Route
from irpbench.problem.numbers import spell
from irpbench.reports.catalogue import Catalogue
from irpbench.reports.charts.bars import cost_chart, load_chart
from irpbench.reports.charts.bounds import bound_chart
from irpbench.reports.charts.routes import route_chart
from irpbench.reports.charts.stocks import stock_chart
from irpbench.reports.pages.downloads import ProofOffer, downloads, shipped_proof
from irpbench.reports.pages.templating import Renderer
from irpbench.verify import Ledger, route_load, trace
from irpbench.verify.claims.verdict import Judgement, Witness

# A page of the largest admissible plan would not open; `irpbench plot` draws the rest.
_MOST_PERIODS, _MOST_VERTICES, _MOST_POINTS = 24, 301, 30_000
_MOST_LISTED = 20_000  # visits or transshipments; the certificate has them all


def problem_files(
    problem: Problem,
    catalogue: Catalogue,
    render: Renderer,
    proved: ProofOffer | None,
    packaged: Collection[str],
) -> Iterator[tuple[str, str]]:
    known, ours = catalogue.known(problem), catalogue.shown_bounds(problem)
    recorded = next((bound for bound in ours if bound.origin == "recorded"), None)
    stem = catalogue.slugs[problem.fingerprint]
    offered = downloads(problem, known.witness, stem)
    runs = catalogue.runs.get(problem.fingerprint, [])
    yield render(
        "problem",
        catalogue.page(problem),
        problem=problem,
        stem=stem,
        ours=ours,
        recorded=recorded,
        proof=offered,
        proved=proved,
        shipped=shipped_proof(recorded, problem, packaged),
        known=known,
        claims=_claims(problem, catalogue),
        runs=runs,
        plans=catalogue.plans.get(problem.fingerprint, []),
        bounds=bound_chart(problem, runs, catalogue.evidence),
        drawn=known.witness and _drawn(problem, known.witness),
    )
    for name, content in offered.files.items():
        yield f"problems/{name}", content


def _claims(problem: Problem, catalogue: Catalogue) -> list[Judgement]:
    """The rows on this variant and number of vehicles, then those of others behind its records."""
    tighter, looser = catalogue.claims.tighter(problem), catalogue.claims.looser(problem)
    shape = problem.variant, problem.instance.vehicles
    rows = [r for r in (*tighter, *looser) if (r.claim.problem.variant, r.vehicles) == shape]
    listed, known = {row.source for row in rows}, catalogue.known(problem)
    for record, related in ((known, tighter), (known.best_bound, looser)):
        if record and record.origin:
            origin = record.origin.fingerprint
            rows += [
                row
                for row in related
                if row.source in record.holders
                and (row.source not in listed or row.claim.problem.fingerprint == origin)
            ]
    return list({id(row): row for row in rows}.values())


def _drawn(problem: Problem, witness: Witness) -> dict[str, object]:
    instance, breakdown = problem.instance, witness.record.check.breakdown
    assert breakdown is not None, "a witness is a plan with a cost"
    ledger = trace(instance, witness.record.plan)
    last = min(instance.periods, _MOST_PERIODS, max(1, _MOST_POINTS // instance.vertices))
    vertices = min(instance.vertices, _MOST_VERTICES, max(1, _MOST_POINTS // instance.periods))
    periods = range(1, last + 1)
    return {
        "ledger": ledger,
        "listed": _listed(ledger),
        "transshipments": ledger.transshipments[:_MOST_LISTED],
        "periods": last,
        "vertices": vertices,
        "routes": route_chart(instance, ledger, periods),
        "loads": load_chart(instance, ledger, periods),
        "stocks": stock_chart(instance, ledger, range(vertices)),
        "costs": cost_chart(problem, breakdown),
    }


def _listed(ledger: Ledger) -> list[tuple[Route, str, str]]:
    """The routes in order, each with its load, and its visits as `customer (quantity)`."""
    routes = sorted(ledger.routes, key=lambda route: (route.period, route.vehicle))
    earlier = accumulate((len(route.visits) for route in routes), initial=0)
    return [
        (route, spell(route_load(route)), _visits(route))
        for route, visits in zip(routes, earlier, strict=False)
        if visits < _MOST_LISTED
    ]


def _visits(route: Route) -> str:
    """A line never breaks between a customer and its quantity."""
    return ", ".join([f"{visit.customer}\xa0({spell(visit.quantity)})" for visit in route.visits])
