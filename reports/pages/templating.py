"""The Jinja environment. Everything is escaped, so that users' text stays text."""

from collections.abc import Callable, Iterator
from functools import lru_cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from irpbench.problem import Number
from irpbench.problem.numbers import rounded, rounded_down, rounded_up, spell
from irpbench.problem.proof import CHECKED, RECORDED, SOLVERS_WORD
from irpbench.problem.record import OWN_SOURCE, RunRecord
from irpbench.reports.catalogue import Catalogue
from irpbench.reports.charts.svg import panel_svg
from irpbench.reports.listing import counted
from irpbench.reports.names import setting_name, slug
from irpbench.reports.views.records import Kind, kind_of
from irpbench.verify.claims.best import CHECKED_BEFORE, PUBLISHED, BestBound, figure_of, trust_of
from irpbench.verify.claims.verdict import Bound, Verdict, verdict_label

Renderer = Callable[..., tuple[str, str]]
Files = Iterator[tuple[str, str | bytes]]

# In the order of display, each with its sign and its meaning.
VERDICTS: dict[Verdict, tuple[str, str]] = {
    "confirmed": ("✓", "A checked plan and our lower bound both meet it"),
    "attained": ("=", "A checked plan meets it; not proved optimal here"),
    "improved": ("↓", "A checked plan costs less than its upper bound"),
    "refuted": ("×", "A checked plan or proof contradicts it"),
    "inconsistent": ("!", "The row contradicts itself"),
    "disputed": ("?", "A bound that is not checked here conflicts with it"),
    "open": ("·", "No evidence decides it yet"),
}

KINDS: dict[Kind, tuple[str, str, str]] = {
    "exact": ("✓", "proved exactly", "Optimal or infeasible, by a proof that was checked here"),
    "shipped": ("s", "proved, shipped", f"Optimal or infeasible, by a proof {CHECKED_BEFORE}"),
    "closed": (
        "≈",
        "closed, unchecked",
        "Optimal or infeasible, by a floating-point solver's bound",
    ),
    "certified": ("=", "open, with a plan", "Open; a checked plan has the best known value"),
    "published": ("p", "open, published", "Open; no checked plan reaches the best published value"),
    "unknown": ("·", "open, no value", "Open; no plan and no value"),
}

# How far a lower bound can be trusted, from the most to the least.
TRUSTS = {
    CHECKED: "the checker accepted its proof for this store",
    CHECKED_BEFORE: "its proof passed the same checker where the shipped results were made",
    SOLVERS_WORD: "a floating-point solver reported it to this store",
    RECORDED: "it was shipped without a checked proof",
    PUBLISHED: "a source's table states it",
}

# Rounding exactly is slow, and each figure stands on several pages.
_remembered = lru_cache(maxsize=2**15, typed=True)


def figure(value: Number | float | None, places: int = 2) -> str:
    """A number for a table, or a dash. Nothing rounds to minus zero."""
    if value is None:
        return "–"
    if isinstance(value, float):
        return f"{value:z.{places}f}"
    return rounded(value, places)


@_remembered
def lower_bound(value: Number | float | None) -> str:
    """As `figure`, but never rounded up."""
    return "–" if value is None else rounded_down(value)


@_remembered
def upper_bound(value: Number | float | None) -> str:
    """As `figure`, but never rounded down: a cost, or a gap, which is zero only if closed."""
    return "–" if value is None else rounded_up(value)


def bound(found: Bound | BestBound | None) -> str:
    if found is None or found.infeasible:
        return "infeasible" if found else "–"
    return lower_bound(figure_of(found) if isinstance(found, Bound) else found.value)


def trust(found: Bound | RunRecord) -> str:
    """How far a bound, or that of a run, can be trusted."""
    if isinstance(found, Bound):
        return trust_of(found)
    return CHECKED if found.proof_check else trust_of(Bound(None, found))


def fleet(capacities: tuple[Number, ...]) -> str:
    if len(set(capacities)) == 1:
        return f"{len(capacities)} × {spell(capacities[0])}"
    return ", ".join(map(spell, capacities))


def renderer(catalogue: Catalogue) -> Renderer:
    """A function from a template, a page's path and its values to that path and the page."""
    environment = Environment(
        loader=PackageLoader("irpbench.reports.pages"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(
        figure=figure,
        lower_bound=lower_bound,
        bound=bound,
        upper_bound=upper_bound,
        gap=upper_bound,
        trust=trust,
        kind=kind_of,
        stored=catalogue.stored,
        known=catalogue.known,
        label=verdict_label,
        spell=spell,
        counted=counted,
        fleet=fleet,
        slug=_remembered(slug),
        setting=setting_name,
        svg=lambda panel: Markup(panel_svg(panel)),
    )
    environment.tests["tried"] = lambda known: known.witness or known.bound
    environment.globals.update(site=catalogue, VERDICTS=VERDICTS, KINDS=KINDS, TRUSTS=TRUSTS)
    labels = {verdict: verdict_label(verdict) for verdict in VERDICTS}
    environment.globals.update(KIND_LABELS={kind: word for kind, (_, word, _) in KINDS.items()})
    environment.globals.update(VERDICT_LABELS=labels, OWN_SOURCE=OWN_SOURCE, CHECKED=CHECKED)

    def render(template: str, path: str, **values: object) -> tuple[str, str]:
        root = "../" * path.count("/")
        return path, environment.get_template(f"{template}.html").render(values, root=root)

    return render
