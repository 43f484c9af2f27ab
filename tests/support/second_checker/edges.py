"""The edge relaxation."""

from itertools import combinations, pairwise, product

from second_checker.basics import key_of, require, rounding, total
from second_checker.relaxation import Relaxation


class Edges(Relaxation):
    def declare(self):
        for t, v in product(self.periods, self.vertices):
            self.variable(("s", t, v), self.h[v], self.m[v], self.C[v])
            for key in self.sent(t, product([v], self.customers)):
                self.variable(key, self.beta * self.c[key[2:]], 0, self.goods)
            if v and self.split:
                self.variable(("served", t, v), 0, 0, 1)
        for t, k in product(self.periods, self.layers):
            for v in self.vertices:
                self.variable(key_of(k, "y", t, v), 0, 0, 1 if v else self.K[k])
            for i in self.customers:
                self.variable(key_of(k, "q", t, i), 0, 0, self.C[i])
            for u, v in combinations(self.vertices, 2):
                self.variable(key_of(k, "x", t, u, v), self.c[u, v], 0, 1 if u else 2)
        for i, k in product(self.customers, self.layers if self.drivers else ()):
            self.variable(key_of(k, "z", i), 0, 0, 1)
            if not self.consistent:
                self.variable(key_of(k, "e", i), self.alpha, 0, 1)

    def summed(self, G, *key):
        return {key_of(k, *key): 1 for k in (self.layers if G is None else G)}

    def s(self, t, v):
        return {("s", t, v): 1} if t else total(self.I[v])

    def q(self, t, i, G=None):
        return self.summed(G, "q", t, i)

    def y(self, t, v, G=None):
        return self.summed(G, "y", t, v)

    def x(self, t, pairs, G=None):
        return total(*(self.summed(G, "x", t, *sorted(pair)) for pair in pairs))

    def z(self, i, G):
        require(self.drivers)
        return self.summed(G, "z", i)

    def e(self, i, G):
        require(self.drivers)
        return {} if self.consistent else self.summed(G, "e", i)

    def X(self, t, S, way, G=None):
        outside = set(self.vertices) - S
        if way == 2:
            return self.x(t, product(S, outside), G)
        side = outside if way else S
        within = self.x(t, combinations(side, 2), G)
        return total(*((2, self.y(t, v, G)) for v in side), (-2, within))

    def two(self, t, S, i, j):
        across = self.x(t, product(S, set(self.customers) - S))
        return total(self.y(t, i), self.y(t, j), -1, (-1, across))

    def row_delivery(self, t, i, G):
        "tiG?"
        most = ((min(self.Qs[k], self.largest(i, t)), self.y(t, i, [k])) for k in G)
        return total(*most, (-1, self.q(t, i, G)))

    def row_degree(self, t, v, G):
        "tvG?"
        ends = [(u, v) for u in self.vertices if u != v]
        return total(self.x(t, ends, G), (-2, self.y(t, v, G)))

    def row_subtour(self, t, S, way, i, G):
        "tSwiG?"
        require(i in S)
        return total(self.X(t, S, way, G), (-2, self.y(t, i, G)))

    def row_load(self, t, S, way, digits, G):
        "tSwNG?"
        terms = [(self.Qs[k], self.X(t, S, way, [k])) for k in G]
        terms += [(-2, self.q(t, i, G)) for i in S]
        for j, digit in digits.items():
            if digit == 0:
                continue
            b = t + digit - 2
            require(j not in S and b <= self.p)
            V, M = self.q(t, j, G), self.largest(j, t)
            if digit > 1:
                require(self.layers == G and not self.split and not self.lanes)
                E = self.D(j, t, b) + self.m[j]
                later = (
                    (-min(self.D(j, a, b), self.largest(j, a)), self.y(a, j))
                    for a in range(t + 1, b + 1)
                )
                V = total(E, (-1, self.s(t - 1, j)), *later)
                M = max(0, min(E - self.least(j, t), M))
            terms.append((-2, V))
            for k in G:
                alone = total(self.y(t, j, [k]), (-1, self.x(t, product(S, [j]), [k])))
                terms.append((2 * min(M, self.Qs[k]), alone))
        return total(*terms)

    def row_blossom(self, t, S, way, pairs, G):
        "tSwLG?"
        self.single(G)
        pairs = [tuple(self.read("ii", pair)) for pair in pairs]
        require(len(set(pairs)) == len(pairs) <= 2 * self.n and len(pairs) % 2)
        require(all(i in S and j not in S for i, j in pairs))
        return total(self.X(t, S, way, G), (-2, self.x(t, pairs, G)), len(pairs) - 1)

    def row_once(self, t, i):
        "2ti"
        require(not self.split)
        return total(1, (-1, self.y(t, i)))

    def row_served(self, t, i, G):
        "2tiG"
        require(self.split), self.single(G)
        return total(self.served(t, i), (-1, self.y(t, i, G)))

    def row_fill(self, t, G):
        "2tG?"
        due = ((-self.R[k], self.y(t, 0, [k])) for k in G)
        return total(*(self.q(t, i, G) for i in self.customers), *due)

    def row_regular(self, i):
        "2i"
        return total(self.z(i, self.layers), -1)

    def row_driver(self, t, i, G):
        "2tiG"
        self.single(G)
        return total(self.z(i, G), self.e(i, G), (-1, self.y(t, i, G)))

    def twins(self, k):
        require(self.K[k - 1] == self.K[k] == 1 and self.Qs[k - 1] == self.Qs[k])

    def row_order(self, t, k, v):
        "2tlv"
        require(not self.drivers), self.twins(k)
        before = [j for j in self.customers if j < v or (j == v and self.split)] if v else [0]
        return total(*(self.y(t, j, [k - 1]) for j in before), (-1, self.y(t, v, [k])))

    def row_ranked(self, k, i):
        "2li"
        self.twins(k)
        return total(*(self.z(j, [k - 1]) for j in range(1, i)), (-1, self.z(i, [k])))

    def row_inflow(self, delta, entries):
        "2dL"
        entries = [self.read("tNH", entry) for entry in entries]
        require(all(a[0] < b[0] for a, b in pairwise(entries)))
        region = {(t, i): digit for t, U, _ in entries for i, digit in U.items() if digit}
        N = 0
        for (t, i), digit in region.items():
            N += self.D(i, t, t)
            if digit == 2 or t == 1:
                N -= (self.C if digit == 2 else self.I)[i] - self.m[i]
        N = max(0, N)
        goal, F = rounding(N, delta)
        terms = [-2 * goal]
        for (t, i), digit in region.items():
            if digit != 2 and t > 1 and (t - 1, i) not in region:
                terms += [(2, self.s(t - 1, i)), -2 * self.m[i]]
            terms.append((2, self.sent(t, [(v, i) for v in self.vertices if (t, v) not in region])))
        for (t, U, H), k in product(entries, self.layers):
            ahead = sum(self.D(i, a, a) for a, i in region if a >= t)
            most = min(self.Qs[k], N, N if t == 1 else ahead)
            for i, digit in U.items():
                if digit == 3 or (H[k] == 4 and digit in (1, 4)):
                    terms.append((2, self.q(t, i, [k])))
                elif digit == 4:
                    terms.append((2 * F(min(most, self.largest(i, t))), self.y(t, i, [k])))
            S = {i for i in U if U[i] == 1}
            M = F(min(most, sum(self.largest(i, t) for i in S)))
            if H[k] < 4:
                terms.append(
                    (2 * M, self.y(t, 0, [k])) if H[k] == 3 else (M, self.X(t, S, H[k], [k]))
                )
        return total(*terms)

    def branch_edge(self, P, v, i, G):
        "PviG?"
        require(v != i)
        return total(*((2, self.x(t, [(v, i)], G)) for t in P))

    def branch_regular(self, i, G):
        "2iG"
        return total((2, self.z(i, G)))

    def branch_extra(self, i, G):
        "2iG"
        return total((2, self.e(i, G)))
