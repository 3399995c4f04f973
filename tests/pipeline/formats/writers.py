"""One graph in each format that holds one. Edges are (source, target, weight as text)."""

import csv
import gzip
import io
import json
from xml.sax.saxutils import quoteattr


def _vertices(edges):
    return {name: at for at, name in enumerate({v: 0 for e in edges for v in e[:2]}, 1)}


def _table(edges, header=("source", "target", "weight"), **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows([*([header] if header else []), *edges])
    return text.getvalue()


def graphml(edges):
    nodes = "".join(f"<node id={quoteattr(str(v))}/>\n" for v in _vertices(edges))
    links = "".join(
        f"<edge source={quoteattr(str(u))} target={quoteattr(str(v))}>"
        f'<data key="w">{w}</data></edge>\n'
        for u, v, w in edges
    )
    key = '<key id="w" for="edge" attr.name="weight" attr.type="double"/>'
    return f'<?xml version="1.0"?>\n<graphml>{key}<graph>\n{nodes}{links}</graph></graphml>\n'


def gml(edges):
    ids = _vertices(edges)
    labels = {v: str(v).replace("&", "&amp;").replace('"', "&quot;") for v in ids}
    nodes = "".join(f' node [ id {at} label "{labels[v]}" ]\n' for v, at in ids.items())
    links = "".join(f" edge [ source {ids[u]} target {ids[v]} value {w} ]\n" for u, v, w in edges)
    return f"graph [\n{nodes}{links}]\n"


def pajek(edges):
    ids = _vertices(edges)
    labels = {v: str(v).replace('"', "&#34;") for v in ids}
    nodes = "".join(f'{at} "{labels[v]}" 0.5 0.5\n' for v, at in ids.items())
    links = "".join(f"{ids[u]} {ids[v]} {w}\n" for u, v, w in edges)
    return f"*Vertices {len(ids)}\n{nodes}*Edges\n{links}"


def matrix_market(edges):
    size = max(_vertices(edges))
    links = "".join(f"{u} {v} {w}\n" for u, v, w in edges)
    return f"%%MatrixMarket matrix coordinate real general\n{size} {size} {len(edges)}\n{links}"


def dimacs(edges):
    links = "".join(f"e {u} {v} {w}\n" for u, v, w in edges)
    return f"c a graph\np edge {max(_vertices(edges))} {len(edges)}\n{links}"


def gexf(edges):
    links = "".join(
        f'<edge source={quoteattr(str(u))} target={quoteattr(str(v))} weight="{w}"/>\n'
        for u, v, w in edges
    )
    return f"<gexf><graph><edges>\n{links}</edges></graph></gexf>\n"


def _json_edges(edges):
    ends = (json.dumps({"source": u, "target": v})[:-1] for u, v, _ in edges)
    return [f'{start}, "weight": {edge[2]}}}' for start, edge in zip(ends, edges, strict=True)]


def node_link(edges):
    nodes = json.dumps([{"id": vertex} for vertex in _vertices(edges)])
    return f'{{"nodes": {nodes},\n"links": [{", ".join(_json_edges(edges))}]}}\n'


def ucinet(edges):
    links = "".join(f"{u} {v} {w}\n" for u, v, w in edges)
    return f"dl n={max(_vertices(edges))} format=edgelist1\ndata:\n{links}"


def semicolons(edges):
    rows = [(u, v, w.replace(".", ",")) for u, v, w in edges]
    return _table(rows, delimiter=";").encode("utf-16")


# By suffix. Those of the second kind take only vertices numbered from 1.
NAMED = {
    "csv": _table,
    "quoted.csv": lambda edges: _table(edges, quoting=csv.QUOTE_ALL),
    "csv.gz": lambda edges: gzip.compress(_table(edges).encode(), mtime=0),
    "excel.csv": semicolons,
    "tsv": lambda edges: _table(edges, delimiter="\t"),
    "txt": lambda edges: _table(edges, delimiter=" "),
    "graphml": graphml,
    "gml": gml,
    "net": pajek,
    "gexf": gexf,
    "json": node_link,
    "jsonl": lambda edges: "\n".join(_json_edges(edges)),
}
NUMBERED = {
    "edges": lambda edges: _table(edges, header=None, delimiter=" "),
    "edgelist": lambda edges: "".join(f"{u} {v} {{'weight': {w}}}\n" for u, v, w in edges),
    "mtx": matrix_market,
    "dimacs": dimacs,
    "dl": ucinet,
}
