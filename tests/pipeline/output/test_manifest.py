import json

from pipeline.output.manifest import Manifest, PlanFacts, Request
from pipeline.sources.files import InputFile
from pipeline.sources.options import InputOptions
from stabcore.options import SolveOptions

URL = "https://me:hunter2@127.0.0.1/edges.csv?signature=hunter2"
MANIFEST = Manifest.of(
    Request(
        SolveOptions(("vertex", "edge"), exact=True, duplicates="sum"),
        InputOptions(weight_col="prix €", duplicates="sum"),
        part_edges=None,
        inputs=[URL],
        files=[InputFile(URL, "edges.csv", 10, "10:etag")],
    ),
    PlanFacts("digest", 1, 2, 3, 0, {"weight": "prix €"}, ["a notice"]),
)


def test_a_manifest_reads_back_and_holds_no_credentials():
    assert Manifest.from_bytes(MANIFEST.to_bytes(), "here") == MANIFEST
    assert b"hunter2" not in MANIFEST.to_bytes()
    assert MANIFEST.key.encode() in MANIFEST.to_bytes()[:256]


def test_keys_of_a_later_release_are_left_aside():
    document = json.loads(MANIFEST.to_bytes())
    for section in (document, document["plan"], document["options"], document["files"][0]):
        section["added_later"] = 1
    assert Manifest.from_bytes(json.dumps(document).encode(), "here") == MANIFEST
