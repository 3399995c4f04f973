"""The fast answer, and the arrays that it is worked out in."""

from typing import NamedTuple

import numpy as np

from stabcore.jit import Array, indices
from stabcore.kernels.edmonds import new_forest
from stabcore.kernels.fractional import new_tree
from stabcore.kernels.graph import NONE, most_arcs, most_vertices
from stabcore.kernels.journal import new_journal
from stabcore.problems.edge.kernel import Components, Editors, stabilize_edges
from stabcore.problems.edge.moves import Cut, new_cut
from stabcore.toolkit.instances import Instances


def new_editors(instances: Instances) -> Editors:
    """Copies of the graphs and their optima, with no edge removed."""
    full, width, size = instances.graphs, instances.width, most_vertices(instances.graphs)
    optimum = instances.copy_of_fractional()
    return Editors(
        graphs=full._replace(weight=full.weight.copy()),
        full_weight=full.weight,
        partner=optimum.partner,
        cover=optimum.cover,
        journal=new_journal(size, width),
        tree=new_tree(size, width),
        forest=new_forest(size),
    )


class LocalSearch(NamedTuple):
    """Once a graph has been `run`, its editor hides F and holds a stable outcome of G∖F."""

    editors: Editors
    components: Components
    in_stabilizer: Array
    members: Array
    cut: Cut

    def run(self, first: int, stop: int, is_late: Array) -> None:
        """Stabilize the graphs from `first` up to `stop`."""
        graphs = self.editors.graphs
        chosen = graphs._replace(vertex_start=graphs.vertex_start[first : stop + 1])
        stabilize_edges(
            self.editors._replace(graphs=chosen),
            self.in_stabilizer,
            self.components,
            self.members,
            self.cut._replace(is_late=is_late),
        )


def new_local_search(instances: Instances) -> LocalSearch:
    vertices = len(instances.batch.rank)
    return LocalSearch(
        editors=new_editors(instances),
        components=Components(
            leader=indices(vertices, NONE),
            bound=np.zeros(vertices, np.int64),
            removed=np.zeros(vertices, np.int64),
        ),
        in_stabilizer=instances.marks.in_stabilizer,
        members=indices(most_vertices(instances.graphs)),
        cut=new_cut(most_arcs(instances.graphs)),
    )
