"""Write a NetworkX graph as pandas, NumPy, SciPy, NetworkX and igraph do, with options at random.

A writer returns the names that a reader should give to the vertices, in the graph's order.
"""

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse

WORDS = ["Arlo", "Bexley", "Corin", "Dovie", "Elsk", "Farrow", "Gisa", "Holt", "Ilka", "Joss"]


def random_graph(rng):
    order = rng.randint(3, len(WORDS))
    names = rng.choice([range(order), range(1, order + 1), range(101, 101 + order), WORDS[:order]])
    weigh = rng.choice(
        [lambda: rng.randint(1, 9), lambda: rng.randint(2, 19) / 2, lambda: rng.random() * 20, None]
    )
    pairs = [(u, v) for at, u in enumerate(names) for v in names[at + 1 :]]
    graph = nx.Graph()
    graph.add_nodes_from(names)
    for u, v in rng.sample(pairs, rng.randint(max(2, order - 2), len(pairs))):
        graph.add_edge(u, v, **({"weight": weigh()} if weigh else {}))
    return graph


def edge_rows(graph, rng):
    rows = [(u, v, *data.values()) for u, v, data in graph.edges(data=True)]
    return rng.sample(rows, len(rows)) if rng.random() < 0.5 else rows


def dense(graph, rng):
    matrix = nx.to_numpy_array(graph)
    matrix = matrix.astype(int) if rng.random() < 0.5 and not np.any(matrix % 1) else matrix
    return rng.choice([np.array, np.array, np.triu, np.tril])(matrix)


def csv_options(rng):
    separator = rng.choice([",", ",", "\t", ";", " "])
    return {
        "sep": separator,
        "decimal": rng.choice(".,") if separator == ";" else ".",
        "index": rng.random() < 0.5,
        "header": rng.random() < 0.7,
        "quoting": rng.choice([0, 0, 1, 2]),
    }


def pandas_edges(graph, path, rng):
    rows = edge_rows(graph, rng)
    names = rng.choice([None, ["source", "target", "weight"], ["lender", "borrower", "sum"]])
    frame = pd.DataFrame(rows, columns=names and names[: len(rows[0])])
    options = csv_options(rng)
    # Over whole numbers, these headers are the very bytes of an edge from 0 to 1.
    is_an_edge = names is None and (len(rows[0]) == 2 or options["sep"] == " ")
    frame.to_csv(path, **options | ({"header": False} if is_an_edge else {}))
    return list(graph)


def pandas_matrix(graph, path, rng):
    labels, options = rng.choice([None, list(graph)]), csv_options(rng)
    frame = pd.DataFrame(dense(graph, rng), labels, labels)
    if rng.random() < 0.3 and options["sep"] != " ":
        frame = frame.where(frame != 0)
    frame.rename_axis(index=rng.choice([None, None, "name"])).to_csv(path, **options)
    return labels if labels and (options["index"] or options["header"]) else range(len(graph))


def numpy_edges(graph, path, rng):
    numbered = nx.convert_node_labels_to_integers(graph)
    array = np.array(edge_rows(numbered, rng))
    if rng.random() < 0.3:
        with open(path, "wb") as file:
            np.save(file, array)
    else:
        header = rng.choice(["", " ".join(["source", "target", "weight"][: array.shape[1]])])
        style = rng.choice(["%.18e", "%.17g", "%s"])
        np.savetxt(path, array, style, rng.choice(" ,\t"), header=header)
    return range(len(graph))


def numpy_matrix(graph, path, rng):
    matrix = dense(graph, rng)
    np.savetxt(path, matrix, rng.choice(["%.18e", "%.17g", "%s"]), rng.choice(" ,\t"))
    return range(len(graph))


def numpy_binary(graph, path, rng):
    matrix = dense(graph, rng)
    matrix = rng.choice([matrix, np.asfortranarray(matrix), matrix.astype(">f8"), matrix[None]])
    with open(path, "wb") as file:
        rng.choice([np.save, np.savez, np.savez_compressed])(file, matrix)
    return range(len(graph))


def scipy_sparse(graph, path, rng):
    layout = rng.choice(["csr", "csc", "coo", "bsr", "dia"])
    matrix = getattr(scipy.sparse, layout + rng.choice(["_array", "_matrix"]))(dense(graph, rng))
    with open(path, "wb") as file:
        scipy.sparse.save_npz(file, matrix, compressed=rng.random() < 0.5)
    return range(len(graph))


def scipy_matrix_market(graph, path, rng):
    with open(path, "wb") as file:
        scipy.io.mmwrite(file, rng.choice([np.array, scipy.sparse.coo_array])(dense(graph, rng)))
    return range(1, len(graph) + 1)


def networkx_lists(graph, path, rng):
    if rng.random() < 0.3:
        graph = nx.relabel_nodes(graph, {node: divmod(at, 3) for at, node in enumerate(graph)})
    delimiter = rng.choice("  ,\t")
    writers = [nx.write_edgelist, nx.write_weighted_edgelist] * 2
    writers += [nx.write_adjlist, nx.write_multiline_adjlist]
    write = rng.choice(writers)
    if write is nx.write_adjlist and nx.is_weighted(graph):  # it would drop the weights
        write = nx.write_edgelist
    write(graph, path, delimiter=delimiter)
    return list(graph)


def networkx_graphs(graph, path, rng):
    rng.choice([nx.write_graphml, nx.write_gml, nx.write_gexf])(graph, path)
    return list(graph)


def igraph_files(graph, path, rng):
    numbered = nx.convert_node_labels_to_integers(graph)
    weights = [round(w, 4) for *_, w in graph.edges(data="weight", default=1)]
    nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
    copy = igraph.Graph(len(graph), list(numbered.edges))
    copy.vs["name"], copy.es["weight"] = list(map(str, graph)), weights
    style = rng.choice(["ncol", "lgl", "graphml", "adjacency", "edgelist"])
    if style == "adjacency":
        copy.write_adjacency(str(path), sep=rng.choice(" ,"), attribute="weight")
    elif style == "edgelist" and set(weights) == {1}:
        copy.write_edgelist(str(path))
    else:
        copy.write(str(path), format="ncol" if style == "edgelist" else style)
        return list(graph)
    return range(len(graph))


WRITERS = [
    pandas_edges,
    pandas_matrix,
    numpy_edges,
    numpy_matrix,
    numpy_binary,
    scipy_sparse,
    scipy_matrix_market,
    networkx_lists,
    networkx_graphs,
    igraph_files,
]
