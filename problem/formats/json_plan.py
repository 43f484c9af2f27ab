"""Plans and certificates in our own JSON."""

from msgspec.structs import astuple

from irpbench.problem.certificate import Certificate, StatedCost, Submission
from irpbench.problem.convention import Convention
from irpbench.problem.formats.documents import (
    VERSION,
    Document,
    Exact,
    Record,
    Whole,
    dump,
    parse,
    record_of,
)
from irpbench.problem.formats.json_problem import VariantRecord
from irpbench.problem.formats.numerals import check_denominators
from irpbench.problem.formats.text import located
from irpbench.problem.plan import Plan, Route, Transshipment, Visit

PLAN_FORMAT = "irpbench-plan"
CERTIFICATE_FORMAT = "irpbench-certificate"


class _Visit(Record):
    customer: Whole
    quantity: Exact


class _Route(Record):
    period: Whole
    vehicle: Whole
    visits: tuple[_Visit, ...]


class _Transshipment(Record):
    period: Whole
    origin: Whole
    destination: Whole
    quantity: Exact


class _Plan(Document):
    routes: tuple[_Route, ...]
    transshipments: tuple[_Transshipment, ...] = ()


class _Certificate(Document):
    instance: str
    capacities: tuple[Exact, ...]
    variant: VariantRecord
    fingerprint: str
    convention: str
    cost: Exact
    routes: tuple[_Route, ...]
    transshipments: tuple[_Transshipment, ...] = ()


_FORMATS: dict[str, type[_Certificate | _Plan]] = {
    CERTIFICATE_FORMAT: _Certificate,
    PLAN_FORMAT: _Plan,
}


def plan_to_json(plan: Plan) -> str:
    return dump(record_of(plan, _Plan, format=PLAN_FORMAT, version=VERSION))


def certificate_to_json(certificate: Certificate) -> str:
    document = record_of(
        certificate.plan,
        _Certificate,
        format=CERTIFICATE_FORMAT,
        version=VERSION,
        instance=certificate.name,
        capacities=certificate.capacities,
        variant=record_of(certificate.variant, VariantRecord),
        fingerprint=certificate.fingerprint,
        convention=certificate.convention.name,
        cost=certificate.cost,
    )
    return dump(document)


def plan_from_json(text: str, file: str | None = None) -> Plan:
    """Read a plan, or the plan of a certificate."""
    return submission_from_json(text, file).plan


def certificate_from_json(text: str, file: str | None = None) -> Certificate:
    with located(file):
        return _certificate(parse(text, {CERTIFICATE_FORMAT: _Certificate}))


def submission_from_json(text: str, file: str | None = None) -> Submission:
    """Read a certificate or a bare plan, with all that it states."""
    with located(file):
        document = parse(text, _FORMATS)
        if isinstance(document, _Plan):
            return Submission(_plan(document), file=file)
        certificate = _certificate(document)
    cost = StatedCost(certificate.cost, certificate.convention.initial_stock)
    return Submission(certificate.plan, (cost,), certificate, file)


def _plan(document: _Plan | _Certificate) -> Plan:
    delivered = [visit.quantity for route in document.routes for visit in route.visits]
    check_denominators(delivered + [w.quantity for w in document.transshipments])
    routes = (
        Route(r.period, r.vehicle, tuple([Visit(v.customer, v.quantity) for v in r.visits]))
        for r in document.routes
    )
    transshipments = (Transshipment(*astuple(sent)) for sent in document.transshipments)
    return Plan(tuple(routes), tuple(transshipments))


def _certificate(document: _Certificate) -> Certificate:
    return Certificate(
        _plan(document),
        document.cost,
        document.fingerprint,
        document.instance,
        document.capacities,
        document.variant.build(),
        Convention.named(document.convention.strip()),
    )
