"""Minimum balancing of a digraph, after Young, Tarjan and Orlin (1991), in exact integers.

Potentials p give an arc the slack p(tail) + cost − p(head). They balance the digraph if, for every
set of nodes, the least slack that enters it equals the least that leaves it. With p = 0 at a root,
such potentials are unique where the digraph is strongly connected.

Take λ off every cost, and follow the tree of shortest paths from the root as λ grows from 0. An arc
whose slack falls to λ either replaces a tree arc or closes a cycle. No potentials can give all of
that cycle more slack, so its nodes become a group, which moves as one from then on. Once the root's
group holds every node, the potentials are balanced. Each move makes a node deeper, and only the
fewer than n cycles make it shallower, so the number of moves is polynomial.
"""

import heapq
import math
from fractions import Fraction

from stabcore.problems.balanced.digraph import ROOT, Digraph, shortest_paths, without_free_cycles

_FIRST_SCALE = 2**10 * 3**4 * 5**2 * 7 * 11 * 13  # makes the means of most cycles whole
_GOLDEN = 2654435761  # scatters ties, so that a chain of them is joined in halves, not node by node


def balance(digraph: Digraph) -> list[Fraction]:
    """The balancing potentials."""
    contracted, node = without_free_cycles(digraph)
    tree = _Tree(contracted)
    tree.run()
    return [Fraction(0 if v == ROOT else tree.base[v], tree.scale) for v in node]


class _Tree:
    """A node's potential is (base − λ · depth) / scale. In the root's group the depth is 0.

    A group goes by the number of one of its nodes. `due` holds for each node a λ no later than its
    next event, which is an arc into it, or its exit, running out of slack.
    """

    def __init__(self, digraph: Digraph) -> None:
        nodes = range(len(digraph.out))
        self.out, self.scale = digraph.out, _FIRST_SCALE
        self.into: list[list[tuple[int, int]]] = [[] for _ in nodes]
        for tail in nodes:
            for head, cost in self.out[tail].items():
                self.into[head].append((tail, cost))
        self.exit = [cost * self.scale for cost in digraph.exit]  # the least, to the root's group
        self.base, self.depth = [0] * len(nodes), [1] * len(nodes)
        self.group, self.members = list(nodes), [[v] for v in nodes]
        self.parent = [ROOT] * len(nodes)  # by group
        self.children: list[dict[int, None]] = [{} for _ in nodes]  # by group
        for v, distance, parent in shortest_paths(digraph):
            self.base[v] = distance * self.scale
            self._attach(v, parent)
            self.depth[v] += 0 if parent == ROOT else self.depth[parent]
        # Times are quotients by at most n + 1. Cut off at this many bits, they keep their order.
        self.bits = 2 * (len(nodes) + 1).bit_length()
        self.due = [0] * len(nodes)
        self.heap: list[tuple[int, int, int]] = []
        for v in nodes:
            self._reschedule(v)

    def run(self) -> None:
        while self.heap:
            due, _, v = heapq.heappop(self.heap)
            if due != self.due[v] or self.depth[v] == 0:
                continue
            slack, rate, tail = self._next_event(v)
            time = (slack << self.bits) // rate
            self._schedule(v, time)
            if time == due:
                self._tighten(tail, v, slack, rate)

    def _next_event(self, v: int) -> tuple[int, int, int]:
        """Its time as slack / rate, and the tail of its arc, which is ROOT for the exit."""
        base, depth, group, scale = self.base, self.depth, self.group, self.scale
        slack, rate, first = base[v] + self.exit[v], depth[v] + 1, ROOT
        own_base, above, own_group = base[v], depth[v] - 1, group[v]
        for tail, cost in self.into[v]:
            if depth[tail] > above and group[tail] != own_group:
                other_slack, other_rate = base[tail] + cost * scale - own_base, depth[tail] - above
                if other_slack * rate < slack * other_rate:
                    slack, rate, first = other_slack, other_rate, tail
        return slack, rate, first

    def _tighten(self, tail: int, v: int, slack: int, rate: int) -> None:
        """An arc closes a cycle if its head is `rate` − 1 steps above its tail."""
        lowest, top = (self.group[v], ROOT) if tail == ROOT else (self.group[tail], self.group[v])
        path = [lowest]
        for _ in range(rate - 1):
            path.append(self.parent[path[-1]])
        if path.pop() == top:
            factor = self._make_divisible(slack, rate)
            self._contract(path, top, slack * factor // rate)
            return
        self._detach(top)
        self._attach(top, lowest)
        for moved in self._shift(top, slack, rate):
            self._hasten_from(moved)

    def _contract(self, cycle: list[int], top: int, time: int) -> None:
        """Merge the groups, given from the lowest up, into `top`, at their present potentials."""
        moved = []
        for steps, group in zip(range(len(cycle), 0, -1), cycle, strict=True):
            self._detach(group)
            moved += self._shift(group, -time * steps, -steps)
            for child in self.children[group]:
                self._attach(child, top)
            for v in self.members[group]:
                self.group[v] = top
            if top != ROOT:
                self.members[top] += self.members[group]
            self.members[group], self.children[group] = [], {}
        for v in moved:
            if self.depth[v] == 0:
                self._become_exit(v)
            else:
                self._reschedule(v)

    def _become_exit(self, v: int) -> None:
        """The node has joined the root's group, so an arc into it is a way to the root."""
        for tail, cost in self.into[v]:
            if self.depth[tail] and cost * self.scale - self.base[v] < self.exit[tail]:
                self.exit[tail] = cost * self.scale - self.base[v]
                self._hasten_exit(tail)

    def _shift(self, group: int, base: int, depth: int) -> list[int]:
        """Add to the nodes of a subtree, and return them."""
        groups, nodes = [group], []
        for below in groups:
            groups += self.children[below]
            nodes += self.members[below]
        for v in nodes:
            self.base[v] += base
            self.depth[v] += depth
        return nodes

    def _hasten_from(self, v: int) -> None:
        """The node has become deeper, so the arcs out of it run out of slack sooner."""
        base, depth, group, scale, due = self.base, self.depth, self.group, self.scale, self.due
        own_base, below, own_group = base[v], depth[v] + 1, group[v]
        for head, cost in self.out[v].items():
            if 0 < depth[head] < below and group[head] != own_group:
                slack = own_base + cost * scale - base[head]
                if (time := (slack << self.bits) // (below - depth[head])) < due[head]:
                    self._schedule(head, time)
        self._hasten_exit(v)

    def _hasten_exit(self, v: int) -> None:
        time = ((self.base[v] + self.exit[v]) << self.bits) // (self.depth[v] + 1)
        if time < self.due[v]:
            self._schedule(v, time)

    def _reschedule(self, v: int) -> None:
        slack, rate, _ = self._next_event(v)
        self._schedule(v, (slack << self.bits) // rate)

    def _schedule(self, v: int, time: int) -> None:
        self.due[v] = time
        heapq.heappush(self.heap, (time, v * _GOLDEN % 2**32, v))

    def _make_divisible(self, slack: int, rate: int) -> int:
        """Multiply all numbers by a factor that makes slack / rate whole, and return it."""
        factor = rate // math.gcd(slack, rate)
        if factor > 1:
            # Squaring the scale's power of each missing prime keeps this rare.
            factor *= math.gcd(self.scale, pow(factor, self.scale.bit_length(), self.scale))
            self.scale *= factor
            for numbers in (self.base, self.exit, self.due):
                numbers[:] = [number * factor for number in numbers]
            self.heap = [(time * factor, tie, v) for time, tie, v in self.heap]
        return factor

    def _attach(self, group: int, parent: int) -> None:
        self.parent[group] = parent
        if parent != ROOT:
            self.children[parent][group] = None

    def _detach(self, group: int) -> None:
        if self.parent[group] != ROOT:
            del self.children[self.parent[group]][group]
