"""The paper's Tables 4 to 6 beside the best that a store knows of their problems."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from irpbench.problem import Benchmark, Number, Problem, Variant
from irpbench.problem.numbers import spell
from irpbench.problem.studies import BASIC, DEFAULT_BETA, Case, Group, Printed, cases, printed
from irpbench.reports.statistics.averages import Averages, averages
from irpbench.reports.statistics.catalogue import Catalogue
from irpbench.reports.statistics.contenders import Entry
from irpbench.reports.statistics.maps import Cell, Map, by_family, by_fleet, maps
from irpbench.verify.claims.best import BestKnown

TITLES = {4: "symmetry breaking and unequal vehicles", 5: "transshipment", 6: "consistency"}
_FEATURES = {
    "quantity": "Quantity consistency",
    "driver": "Driver consistency",
    "order-up-to": "Order-up-to",
}


@dataclass(frozen=True, slots=True)
class Member:
    """One problem of a table. Nothing is `known` of one that the store lacks."""

    problem: Problem
    cell: Cell
    known: BestKnown | None

    @property
    def has_result(self) -> bool:
        return bool(self.known and (self.known.witness or self.known.bound))


@dataclass(frozen=True, slots=True)
class Line:
    """One group of five instances. `paper` has the figures of each printed block of columns."""

    group: Group
    members: list[Member]
    paper: list[Printed]
    ours: Averages
    elsewhere: bool

    @property
    def planned(self) -> int:
        return sum(bool(member.known and member.known.witness) for member in self.members)

    @property
    def as_printed(self) -> bool | None:
        """Whether proved optima give the printed increase. None until all are proved."""
        theirs, ours = self.paper[0].increase_percent, self.ours.increase
        if theirs is None or ours is None or not self.ours.increase_proved:
            return None
        return abs(ours - float(theirs)) <= 0.005 + 1e-9


@dataclass(frozen=True, slots=True)
class Block:
    """The problems of one class. `headings` name the paper's blocks of columns about them."""

    title: str
    case: Case
    headings: list[str]
    lines: list[Line]

    @property
    def members(self) -> list[Member]:
        return [member for line in self.lines for member in line.members]

    @property
    def basic(self) -> bool:
        """Whether its problems are rows of the appendix."""
        return not self.case.unequal and self.case.variant == Variant()

    @property
    def has_results(self) -> bool:
        return any(member.has_result for member in self.members)


@dataclass(frozen=True, slots=True)
class StudyTable:
    number: int
    title: str
    blocks: list[Block]

    @property
    def members(self) -> list[Member]:
        """The problems that are the table's own, and no rows of the appendix."""
        return [member for block in self.blocks if not block.basic for member in block.members]

    @property
    def maps(self) -> list[Map[Member]]:
        return maps((m for block in self.blocks for m in block.members), lambda m: m.cell)


def study_tables(catalogue: Catalogue) -> list[StudyTable]:
    return [StudyTable(n, title, list(_blocks(n, catalogue))) for n, title in TITLES.items()]


def _blocks(table: int, catalogue: Catalogue) -> Iterator[Block]:
    def block(title: str, case: Case, headings: dict[str, str] | None = None) -> Block:
        headings = headings or {case.name: "Paper"}
        lines = [
            _line(table, group, case, title, list(headings), catalogue)
            for group, name in printed(table)
            if name == case.name
        ]
        return Block(title, case, list(headings.values()), lines)

    if table == 4:
        named = {case.name: case for case in cases(4)}
        yield block("Unequal vehicles", named["unequal"])
        methods = {"symmetry": "Paper, with symmetry breaking", "no-symmetry": "Paper, without"}
        yield block("Equal vehicles", named["symmetry"], methods)
    elif table == 5:
        for beta in _prices(catalogue):
            [case] = cases(5, beta)
            found = block(f"Transshipment at β = {spell(beta)}", case)
            if beta == DEFAULT_BETA or any(member.known for member in found.members):
                yield found
    else:
        yield from (block(_FEATURES[case.name], case) for case in cases(6))


def _prices(catalogue: Catalogue) -> list[Number]:
    """The paper does not state its β, so each one in the store may be its."""
    betas = (problem.variant.transshipment for problem in catalogue.problems.values())
    return [DEFAULT_BETA, *sorted({b for b in betas if b is not None} - {DEFAULT_BETA})]


def _line(
    table: int, group: Group, case: Case, title: str, names: list[str], catalogue: Catalogue
) -> Line:
    def members(case: Case) -> list[Member]:
        problems = [(b, case.problem(b, group.vehicles)) for b in group.members()]
        return [
            Member(
                problem,
                _cell(table, b, group, case, title),
                catalogue.known(problem) if problem.fingerprint in catalogue.problems else None,
            )
            for b, problem in problems
        ]

    own = members(case)
    basic = _entries(members(BASIC), catalogue) if table == 6 else []
    runs = [catalogue.standing(member.problem).timed for member in own if member.known]
    return Line(
        group,
        own,
        [printed(table)[group, name] for name in names],
        averages(len(own), _entries(own, catalogue), basic),
        any(map(catalogue.elsewhere, runs)),
    )


def _cell(table: int, b: Benchmark, group: Group, case: Case, title: str) -> Cell:
    if table == 4:
        return by_fleet(b, group.vehicles, title)
    if table == 5:
        return by_family(b, title)
    return Cell(f"Consistency features, K = {group.vehicles}", b.customers, title, 0)


def _entries(members: Sequence[Member], catalogue: Catalogue) -> list[Entry]:
    """Our figures: the cheapest checked plan, our best bound, and the time of our best run."""
    standings = [catalogue.standing(member.problem) for member in members if member.has_result]
    return [
        Entry(
            upper=None if s.cost is None else float(s.cost),
            lower=None if s.best is None or s.best.value is None else float(s.best.value),
            solved=s.closed_by(s.best),
            seconds=s.seconds,
        )
        for s in standings
    ]
