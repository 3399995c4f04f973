import bz2
import gzip
import lzma
import random
from fractions import Fraction as F

import pyarrow as pa
import pytest

from pipeline.formats.common import records, text
from tests.pipeline.sources.helpers import notices, read, read_one, refusal, save

ROWS = 'Zoë,"Snow, Jon",0.5\n"Snow, Jon",NA,1234.25\nNA,01,3\n'
CLEAN = "source,target,weight\n" + ROWS
EDGES = [("Zoë", "Snow, Jon", F("0.5")), ("Snow, Jon", "NA", F("1234.25")), ("NA", "01", 3)]
FORMS = {
    "bom": CLEAN.encode("utf-8-sig"),
    **{
        name: CLEAN.encode(name)
        for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "cr": CLEAN.replace("\n", "\r"),
    "crlf": CLEAN.replace("\n", "\r\n") + "\x1a",
    "no last line end": CLEAN.rstrip(),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zstd": pa.compress(CLEAN.encode(), "zstd", asbytes=True),
    "no header": ROWS,
    "letter case": " SRC , Dst ,W\n" + ROWS,
    "title": 'Edges, 2024, by me\nA "title",,\n\n' + CLEAN,
    "title without header": "My edges\n" + ROWS,
    "excel's hint": "sep=,\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "comments": '# from, to\n%a,"b\n' + CLEAN.replace("NA,01", "# a, b, 3\n#note\nNA,01"),
    "commented header": '# NumPy\n# w,u,v\n0.5,Zoë,"Snow, Jon"\n1234.25,"Snow, Jon",NA\n3,NA,01',
    "spaces": 'source, target, weight\n Zoë , "Snow, Jon" , 0.5\n'
    '"Snow, Jon",\xa0NA,1234.25\nNA,01, 3 ',
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "joined files": CLEAN.replace("NA,01", "\ufeffsource,target,weight\nNA,01"),
    "semicolons": "source;target;weight\nZoë;Snow, Jon;0,5\nSnow, Jon;NA;1.234,25\nNA;01;3\n",
    "bare semicolons": "Zoë;Snow, Jon;0,5\nSnow, Jon;NA;1 234,25\nNA;01;3\n",
    "tabs": "Zoë\tSnow, Jon\t.5\nSnow, Jon\tNA\t1,234.25\nNA\t01\t+3\n",
    "pipes": "from|to|value\nZoë|Snow, Jon|5E-1\nSnow, Jon|NA|1'234.25\nNA|01|3.\n",
    "aligned": '  Zoë   "Snow, Jon"\t0.5\n"Snow, Jon" NA  1234.25 \nNA 01 3 # last\n',
    "pandas index": ',u,v,w\n0,Zoë,"Snow, Jon",0.5\n1,"Snow, Jon",NA,1234.25\n2,NA,01,3\n',
    "r row names": '"u" "v" "w"\n"1" "Zoë" "Snow, Jon" 0.5\n'
    '"2" "Snow, Jon" "NA" 1234.25\n"3" "NA" "01" 3\n',
    "gephi": 'Source,Target,Type,Id,Label,Weight\nZoë,"Snow, Jon",Undirected,0,"two\n#lines",0.5\n'
    '"Snow, Jon",NA,Undirected,1,,1234.25\nNA,01,Undirected,2,,3.0\n',
}


@pytest.fixture
def file(tmp_path):
    return lambda content: save(tmp_path / "edges.csv", content)


@pytest.mark.parametrize("block", [7, text.BLOCK_CHARACTERS])
@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_the_clean_file(file, monkeypatch, form, block):
    monkeypatch.setattr(text, "BLOCK_CHARACTERS", block)
    monkeypatch.setattr(records, "ARROW_CHARACTERS", 0)
    assert read(file(FORMS[form])) == {"edges.csv": EDGES}


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n0\t1\n1\t-2\n", [(0, 1, 1), (1, -2, 1)]),
        ("% sym weighted\n1 2\t5 99\n2 3\t6 99\n", [(1, 2, 5), (2, 3, 6)]),
        ("% bip unweighted\n1 1 \n1 2 \n", [("r1", "c1", 1), ("r1", "c2", 1)]),
        ("a b 0,5\nb c 2\n", [("a", "b", F("0.5")), ("b", "c", 2)]),
        ("a b 0,5\nb c 2,5\n", [("a", "b", F("0.5")), ("b", "c", F("2.5"))]),
        (
            "Jon Snow,Ned Stark\nNed Stark,Al B\n",
            [("Jon Snow", "Ned Stark", 1), ("Ned Stark", "Al B", 1)],
        ),
        ("Trips from here to there\n1 2 3\n2 3 4\n", [(1, 2, 3), (2, 3, 4)]),
        ("u v 3\nv w 4\n", [("u", "v", 3), ("v", "w", 4)]),
        ("t,u\nu,v\n", [("t", "u", 1), ("u", "v", 1)]),
        ("node1,node2,5\nnode2,node3,6\n", [("node1", "node2", 5), ("node2", "node3", 6)]),
        ("a,b,\nb,c,2\n", [("a", "b", None), ("b", "c", 2)]),
        ("u,v,w\na,,1\nb,c,two\n", [("a", None, 1), ("b", "c", "two")]),
        ("1,2,3\n#2,3,4\n", [(1, 2, 3)]),
        ("u,v\n9007199254740993,9007199254740992\n", [(2**53 + 1, 2**53, 1)]),
        ("u,v\n1,99999999999999999999\n", [("1", "99999999999999999999", 1)]),
        ("u,v\n-0,0\n", [("-0", "0", 1)]),
        ("u,v\n1.0,2\n2.0,3\n,4\n", [(1, 2, 1), (2, 3, 1), (None, 4, 1)]),
        ("u,v\n1.0,1.00\n", [("1.0", "1.00", 1)]),
        ('u,v,w\n"say \\"hi\\"",5" disk,−1\n', [('say "hi"', '5" disk', -1)]),
        ('u,v,w\na,b,"1,234"\nb,c,0.5\n', [("a", "b", 1234), ("b", "c", F("0.5"))]),
        ("u\tv\tw\na\tb\t1.234\n", [("a", "b", F("1.234"))]),
        (",source,target\n0,a,b\n", [("a", "b", 1)]),
        ("a,b,1", [("a", "b", 1)]),
    ],
)
def test_odd_tables(file, content, edges):
    assert read_one(file(content)) == edges


@pytest.mark.parametrize(
    ("content", "named", "options", "edges"),
    [
        ('u,v,w\na,b,"1,234"\n', "--decimal", {"decimal": ","}, [("a", "b", F("1.234"))]),
        ("u;v;w\na;b;1,234\n", "--decimal", {"decimal": "."}, [("a", "b", 1234)]),
        ("u;v;w\na;b;1.234\n", "--decimal", {"decimal": ","}, [("a", "b", 1234)]),
        (
            "u;v;w\na;b;0,5\nb;c;0.5\n",
            "--decimal",
            {"decimal": ","},
            [("a", "b", F("0.5")), ("b", "c", "0.5 (decimal mark ',')")],
        ),
        ("u,v,cost\na,b,2\n", "--weight-col", {"weight_col": "COST"}, [("a", "b", 2)]),
        ("u,v,cost\na,b,2\n", "--unweighted", {"unweighted": True}, [("a", "b", 1)]),
        ("u,v,\na,b,2\n", "--weight-col", {"weight_col": "3"}, [("a", "b", 2)]),
        ("u,v,w,value\na,b,2,3\n", "--weight-col", {"weight_col": "value"}, [("a", "b", 3)]),
        (
            "p,q,weight\na,b,2\n",
            "--source-col",
            {"source_col": "p", "target_col": "q"},
            [("a", "b", 2)],
        ),
        ("p,q\n1,2\n", "--source-col", {"source_col": "q", "target_col": "p"}, [(2, 1, 1)]),
        (
            "person1,person2\na,b\n",
            "--source-col",
            {"header": False},
            [("person1", "person2", 1), ("a", "b", 1)],
        ),
        ("a,b,friend\n", "--unweighted", {"unweighted": True}, [("a", "b", 1)]),
        ("7,a,b,2\n", "--source-col", {"graph_col": "1"}, [("a", "b", 2)]),
        ("u v\nv w\n", "--no-header", {"header": False}, [("u", "v", 1), ("v", "w", 1)]),
        ("u v\nv w\n", "--header", {"header": True}, [("v", "w", 1)]),
        (
            "u,v,w\n#a,b,1\nb,#a,2\n",
            "--no-comments",
            {"comments": False},
            [("#a", "b", 1), ("b", "#a", 2)],
        ),
        ("#a,#b,1\n", "--no-comments", {"comments": False}, [("#a", "#b", 1)]),
        ("u,v,w\n#a,b,1\nb,c,2\n", "--comments", {"comments": True}, [("b", "c", 2)]),
        ("a:b:2\n", "--separator", {"separator": ":"}, [("a", "b", 2)]),
        ("Łť,b,2\n".encode("cp1250"), "--encoding", {"encoding": "cp1250"}, [("Łť", "b", 2)]),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(file, content, named, options, edges):
    path = file(content)
    assert named in refusal(path)
    assert read_one(path, **options) == edges


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("u,v,w\na,b,1\nb,c", "line 3: 2 cells"),
        ("u,v,w,note\na,b,1,x\nb,c,1", "line 3: 3 cells"),
        ("u,v,w\na,b,0,5\n", "line 2: 4 cells"),
        ('u,v,w\na,b,"1\nb,c,2\n', "line 2: a quote"),
        ("New York Rome 4\nRome Oslo 5\nOslo Bern 6\n", "line 1: 4 cells"),
        ("4 6\n1 2 5\n2 3 6\n3 4 1\n1 4 1\n", "declares 6 edges, but it has 4"),
        ("u,v\né,b\n".encode() + "é,c\n".encode("cp1252"), "some of it is UTF-8"),
        (b"u,v\na,b\n\0\0\0\0", "corrupt"),
        ("source,target\n", "no edges"),
    ],
)
def test_damage_is_named(file, content, cause):
    message = refusal(file(content))
    assert cause in message
    assert "edges.csv" in message


@pytest.mark.parametrize("name", ["Graph ID", "graphId", "GRAPH-ID", " Network "])
def test_names_in_words(file, name):
    assert read(file(f"{name},Node 1,Node 2\n7,a,b\n")) == {7: [("a", "b", 1)]}


def test_guesses_are_announced(file):
    assert "'film' names graphs, give --graph-col" in notices(file("film,u,v\nx,a,b\n"))
    assert "Windows-1252" in notices(file(FORMS["cp1252"]))
    assert "column 4 is left out" in notices(file("1,2,3,4\n"))
    assert "every edge weighs 1" in notices(file("source,target,type\na,b,friend\n"))


def test_the_last_row_of_a_long_file_settles_the_first(file, monkeypatch):
    monkeypatch.setattr(text, "BLOCK_CHARACTERS", 500)
    rows = "".join(f"{k}\t{k + 1}\t1.234\n" for k in range(1000))
    edges = read_one(file(f"{rows}é\t01\t1.000,5\n".encode("cp1252")))
    assert (edges[0], edges[-1]) == (("0", "1", 1234), ("é", "01", F("1000.5")))


@pytest.mark.parametrize("separator", [",", "\t", " "])
def test_arrow_and_python_agree_wherever_arrow_is_used(separator):
    rng = random.Random(1)
    cells = [
        "a",
        "1",
        "",
        " b ",
        '"c"',
        '"d,\t e"',
        '"f""g"',
        '""',
        'h"',
        '"i" j',
        "#k",
        "\xa0l",
        '" m"',
    ]
    used = 0
    for _ in range(1500):
        block = "".join(separator.join(rng.choices(cells, k=2)) + "\n" for _ in range(2))
        columns = records._parsed_by_arrow(block, records.Shape(separator, 2, 1), [0, 1])
        if columns is not None:
            used += 1
            rows = records.records(text.Block(1, block), separator)
            by_arrow = zip(*(column.to_pylist() for column in columns), strict=True)
            assert [tuple(cell or None for cell in row.cells) for row in rows] == list(by_arrow)
    assert used > 10
