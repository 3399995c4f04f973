"""A run from and to S3, on moto's server."""

import json
import socket
import sys
import urllib.request

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.pipeline.runs import (
    GRAPHS,
    collection,
    environment,
    free_port,
    stabcore,
    started,
    wait_until,
)

pytestmark = pytest.mark.system

SECRET = "dummy-secret-of-this-test"


@pytest.fixture
def store(tmp_path):
    """A client of a server with one bucket, and the environment that leads to it."""
    boto3, *_ = map(pytest.importorskip, ("boto3", "moto", "s3fs"))
    port = free_port()
    endpoint = f"http://127.0.0.1:{port}"
    variables = {
        "AWS_ACCESS_KEY_ID": "dummy",
        "AWS_SECRET_ACCESS_KEY": SECRET,
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_ENDPOINT_URL": endpoint,
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": str(tmp_path / "none"),
        "AWS_SHARED_CREDENTIALS_FILE": str(tmp_path / "none"),
        "NO_PROXY": "127.0.0.1",
    }
    server = [sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", port]
    with started(*server, stdout=None, stderr=None), pytest.MonkeyPatch.context() as patch:
        for name, value in variables.items():
            patch.setenv(name, value)
        wait_until(lambda: is_open(port))
        s3 = boto3.Session().client("s3", endpoint_url=endpoint)
        s3.create_bucket(Bucket="graphs")
        yield s3, environment()


def is_open(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def test_run_resume_status_and_audit_on_s3(store, undisturbed):
    s3, env = store
    shuffled = pa.BufferOutputStream()
    pq.write_table(collection().sort_by("weight"), shuffled)
    s3.put_object(Bucket="graphs", Key="in/edges.parquet", Body=bytes(shuffled.getvalue()))

    def summary(*arguments):
        done = stabcore(*arguments, "--json", env=env)
        assert done.returncode == 0, done.stderr
        assert SECRET not in done.stdout + done.stderr
        return json.loads(done.stdout)

    run = ["run", "s3://graphs/in", "-o", "s3://graphs/out", "--part-edges", 200, "--workers", 2]
    assert summary(*run)["parts_solved"] > 1
    s3.delete_object(Bucket="graphs", Key="out/certificates/part-000001.parquet")
    assert summary("status", "s3://graphs/out")["graphs_done"] < GRAPHS
    assert summary(*run)["parts_solved"] == 1
    assert summary("audit", "s3://graphs/out")["proved"] == GRAPHS

    keys = [each["Key"] for each in s3.list_objects_v2(Bucket="graphs", Prefix="out/")["Contents"]]
    stored = {key: s3.get_object(Bucket="graphs", Key=key)["Body"].read() for key in keys}
    assert {key.split("/")[1] for key in keys} == {
        *("_SUCCESS", "_manifest.json", "certificates", "results")
    }
    assert not any(SECRET.encode() in data for data in stored.values())
    results = [pq.read_table(pa.BufferReader(stored[key])) for key in keys if "/results/" in key]
    assert pa.concat_tables(results).sort_by("graph_id").to_pylist() == undisturbed[0]


def test_an_object_that_may_be_read_and_not_listed(store, graphs, tmp_path):
    s3, env = store
    s3.put_object(Bucket="graphs", Key="in/edges.parquet", Body=graphs.read_bytes())
    iam = pytest.importorskip("boto3").Session().client("iam", endpoint_url=s3.meta.endpoint_url)
    # moto takes HEAD for an action of its own, where AWS counts it as GetObject.
    allowed = {"Effect": "Allow", "Action": ["s3:GetObject", "s3:HeadObject"], "Resource": "*"}
    policy = json.dumps({"Version": "2012-10-17", "Statement": [allowed]})
    iam.create_user(UserName="reader")
    iam.put_user_policy(UserName="reader", PolicyName="read", PolicyDocument=policy)
    key = iam.create_access_key(UserName="reader")["AccessKey"]
    env |= {
        "AWS_ACCESS_KEY_ID": key["AccessKeyId"],
        "AWS_SECRET_ACCESS_KEY": key["SecretAccessKey"],
    }
    check_policies = urllib.request.Request(
        f"{s3.meta.endpoint_url}/moto-api/reset-auth", b"0", {"Content-Type": "text/plain"}
    )
    urllib.request.build_opener(urllib.request.ProxyHandler({})).open(check_policies).close()

    def run(location):
        return stabcore("run", location, "-o", tmp_path / "out", "--workers=1", env=env)

    assert "Access Denied" in run("s3://graphs/in").stderr
    done = run("s3://graphs/in/edges.parquet")
    assert done.returncode == 0, done.stderr
