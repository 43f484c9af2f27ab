"""The set relaxation's own rows. Each returns a form that is ≥ 0 in every plan."""

from irpbench.verify.proofs.forms import Form, total
from irpbench.verify.proofs.goods import Group
from irpbench.verify.proofs.model import ones, require
from irpbench.verify.proofs.rounding import Rounding
from irpbench.verify.proofs.rows import require_order_up_to
from irpbench.verify.proofs.sets import Sets


def delivery(m: Sets, t: int, i: int, group: Group = None) -> Form:
    """A delivery needs a visit, and has a largest size."""
    return m.g.largest(i, t) * m.visited(t, i, group) - m.delivered(t, i, group)


def visit(m: Sets, t: int, i: int) -> Form:
    """= 0. A customer is visited exactly if it is on a route, and it is on one at most."""
    return m.meeting(t, [int(j == i) for j in m.g.customers]) - m.visited(t, i)


def fleet(m: Sets, t: int, group: Group = None) -> Form:
    """There are no more routes than vehicles."""
    return sum(m.g.vehicles[k] for k in m.g.among(group)) - m.meeting(t, [1] * m.g.n, group)


def demand(m: Sets, e: int) -> Form:
    """= 0. A stretch that is due arrives whole."""
    require(m.stretches[e].due <= m.g.p, "this stretch is never due")
    return m.parts(m.g.periods, [e]) - m.stretches[e].size


def spare(m: Sets, e: int) -> Form:
    """No more arrives of a stretch than there is of it."""
    return m.stretches[e].size - m.parts(m.g.periods, [e])


def part(m: Sets, t: int, e: int) -> Form:
    """A part needs a visit."""
    return m.most[t][e] * m.visited(t, m.stretches[e].customer) - m.parts([t], [e])


def carry(m: Sets, t: int, stretches: str) -> Form:
    """Of any parts, a route brings no more than a load, and only those of its own customers."""
    return m.reach(t, m.g.loads, ones(stretches)) - m.parts([t], ones(stretches))


def rounded(m: Sets, stretches: str, divisor: int = 0) -> Form:
    """The routes bring the stretches that are due, each no more than its load and its parts.

    Rounding a route's amount gives at most the rounded load, and at most the amount itself.
    """
    g, chosen = m.g, [e for e in ones(stretches) if m.stretches[e].due <= m.g.p]
    rounding = Rounding(sum(m.stretches[e].size for e in chosen), divisor or g.load)
    caps = {layer: rounding(load) for layer, load in g.loads.items()}
    return total(m.reach(t, caps, chosen) for t in g.periods) - rounding.goal


def topped(m: Sets, t: int, e: int) -> Form:
    """Under order-up-to, all that is released has arrived after a visit."""
    require_order_up_to(m)
    i, size, release, _ = m.stretches[e]
    require(release <= t, "this stretch is not yet released")
    return m.parts(range(1, t + 1), [e]) - size * m.visited(t, i)


def follows(m: Sets, when: int, e: int, f: int) -> Form:
    """Under order-up-to, a stretch arrives whole with the first visit from its release on.

    If that is `when` for e, it is so for an f that is released in between. Period p + 1 is never.
    """
    require_order_up_to(m)
    first, second = m.stretches[e], m.stretches[f]
    require(first.customer == second.customer, "the stretches belong to two customers")
    require(first.release <= second.release <= when, "the releases are out of order")
    part_e, part_f = (m.parts([when], [s]) if when <= m.g.p else spare(m, s) for s in (e, f))
    return first.size * part_f - second.size * part_e
