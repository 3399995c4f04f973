"""The fast answer, and the arrays that it is worked out in."""

from typing import NamedTuple

import numpy as np

from stabcore.jit import Array, indices
from stabcore.kernels.editing import Editors, new_editors
from stabcore.kernels.graph import NONE, most_arcs, most_vertices
from stabcore.problems.edge.cut import Cut, new_cut
from stabcore.problems.edge.kernel import Components, stabilize_edges
from stabcore.toolkit.instances import Instances


class LocalSearch(NamedTuple):
    """Once a graph has been `run`, its editor hides F and holds a stable outcome of G∖F."""

    editors: Editors
    components: Components
    in_stabilizer: Array
    members: Array
    cut: Cut

    def run(self, first: int, stop: int, is_late: Array, effort: int = 1) -> None:
        """Stabilize the graphs from `first` up to `stop`, or go on with those that have been."""
        graphs = self.editors.graphs
        self.components.leader[graphs.vertex_start[first] : graphs.vertex_start[stop]] = NONE
        chosen = graphs._replace(vertex_start=graphs.vertex_start[first : stop + 1])
        stabilize_edges(
            self.editors._replace(graphs=chosen),
            self.in_stabilizer,
            self.components,
            self.members,
            self.cut._replace(is_late=is_late),
            effort,
        )


def new_local_search(instances: Instances) -> LocalSearch:
    vertices = len(instances.batch.rank)
    return LocalSearch(
        editors=new_editors(instances.graphs, instances.copy_of_fractional()),
        components=Components(
            leader=indices(vertices, NONE),
            bound=np.zeros(vertices, np.int64),
            removed=np.zeros(vertices, np.int64),
        ),
        in_stabilizer=instances.marks.in_stabilizer,
        members=indices(most_vertices(instances.graphs)),
        cut=new_cut(most_arcs(instances.graphs)),
    )
