import random

import igraph

from stabcore.toolkit.network import Network, components, labels


def test_a_label_is_the_least_vertex_of_its_component():
    rng = random.Random(0)
    for _ in range(200):
        size = rng.randint(1, 30)
        pairs = [(rng.randrange(size), rng.randrange(size)) for _ in range(rng.randint(0, size))]
        components = igraph.Graph(size, pairs).connected_components()
        assert labels(size, pairs) == [min(components[index]) for index in components.membership]


def test_parts_are_the_seeded_components_smallest_first():
    network = Network(8, [(0, 2, 2), (1, 5, 4), (2, 7, 6), (3, 4, 8)])
    assert components(network, [7, 5, 0]) == [
        ([1, 5], Network(2, [(0, 1, 4)])),
        ([0, 2, 7], Network(3, [(0, 1, 2), (1, 2, 6)])),
    ]
