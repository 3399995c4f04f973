import os
import shlex
from importlib.util import find_spec
from pathlib import Path

import pytest
import yaml
from click.testing import CliRunner

from pipeline.cli import cli
from tests.pipeline.runs import PROJECT

CRD = "operator/deployment/helm/dask-kubernetes-operator/crds/daskjob.yaml"
EVERY_OPTION = (
    "--workers 3 --cores 2 --memory 6GiB --time 2h --queue batch --account solver --name job "
    "--image stabcore:1 --namespace team --secret keys --volume graphs:/data"
)


def submit(*arguments):
    return CliRunner().invoke(cli, ["submit", "kubernetes", *arguments])


def documents(*inner, options=EVERY_OPTION):
    result = submit("--dry-run", *options.split(), "--", *inner)
    assert result.exit_code == 0, result.stderr
    return list(yaml.safe_load_all(result.stdout))


def closed(schema):
    """The schema, made to refuse the unknown keys that Kubernetes would drop in silence."""
    if isinstance(schema, list):
        return [closed(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    has_keys = schema.get("type") == "object" and "properties" in schema
    strict = {"additionalProperties": False} if has_keys else {}
    return strict | {key: closed(value) for key, value in schema.items()}


@pytest.fixture(scope="module")
def validator():
    jsonschema = pytest.importorskip("jsonschema")
    if not find_spec("dask_kubernetes"):
        pytest.skip("needs dask-kubernetes, for its schema")
    package = Path(find_spec("dask_kubernetes").origin).parent
    definition = yaml.load(
        (package / CRD).read_text(), getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    )
    schema = definition["spec"]["versions"][0]["schema"]["openAPIV3Schema"]
    return jsonschema.Draft7Validator(closed(schema["properties"]["spec"]))


@pytest.mark.system
@pytest.mark.parametrize("options", ["", EVERY_OPTION])
def test_the_job_fits_the_operators_schema_strictly(validator, options):
    _, job = documents("run", "/data/in", "-o", "/data/out", options=options)
    assert (job["apiVersion"], job["kind"]) == ("kubernetes.dask.org/v1", "DaskJob")
    validator.validate(job["spec"])
    job["spec"]["cluster"]["spec"]["worker"]["spec"]["containers"][0]["imag"] = "misspelt"
    assert not validator.is_valid(job["spec"])


def test_the_options_reach_the_pods_and_users_text_stays_text():
    _, job = documents("run", "$(SECRET) a: b\n", "-o", "out")
    driver, workers = job["spec"]["job"]["spec"], job["spec"]["cluster"]["spec"]["worker"]
    assert driver["containers"][0]["args"] == [
        *("run", "--scheduler", "$(DASK_SCHEDULER_ADDRESS)"),
        *("$$(SECRET) a: b\n", "-o", "out"),
    ]
    assert (driver["activeDeadlineSeconds"], workers["replicas"]) == (7200, 3)
    (worker,) = workers["spec"]["containers"]
    assert worker["resources"]["requests"] == {"cpu": "2", "memory": "6144Mi"}
    assert "--nworkers 2 --nthreads 1" in " ".join(worker["args"])
    for pod in (driver, workers["spec"]):
        assert pod["serviceAccountName"] == "solver"
        assert pod["containers"][0]["envFrom"] == [{"secretRef": {"name": "keys"}}]
        assert pod["containers"][0]["volumeMounts"][0]["mountPath"] == "/data"


@pytest.mark.parametrize(("cores", "gibibytes"), [(1, 1), (1, 4), (16, 64)])
def test_a_pod_holds_its_workers_beside_children_that_reach_their_limit(cores, gibibytes):
    _, job = documents("audit", "out", options=f"--cores {cores} --memory {gibibytes}GiB")
    (worker,) = job["spec"]["cluster"]["spec"]["worker"]["spec"]["containers"]
    limit = int(worker["args"][worker["args"].index("--memory-limit") + 1])
    idle_worker_and_nanny = 350 * 10**6
    assert 0.8 < cores * (limit + idle_worker_and_nanny) / (gibibytes << 30) < 0.95


def test_only_the_jobs_own_pods_may_connect():
    policy, job = documents("audit", "out")
    own = {"matchLabels": {"dask.org/cluster-name": job["metadata"]["name"]}}
    assert (policy["kind"], policy["metadata"]["namespace"]) == ("NetworkPolicy", "team")
    assert policy["spec"] == {
        "podSelector": own,
        "policyTypes": ["Ingress"],
        "ingress": [{"from": [{"podSelector": own}]}],
    }


def test_the_job_goes_to_kubectl(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "Cannot run kubectl" in submit("--", "audit", "out").stderr

    (tmp_path / "kubectl").write_text('#!/bin/sh\n/bin/cat > "$0.$1"\n')
    os.chmod(tmp_path / "kubectl", 0o755)
    assert submit(*EVERY_OPTION.split(), "--", "audit", "out").exit_code == 0
    given = yaml.safe_load_all((tmp_path / "kubectl.create").read_text())
    assert list(given) == documents("audit", "out")


@pytest.mark.parametrize("option", ["--name=Not_a_label", "--volume=/data"])
def test_a_name_that_kubernetes_would_refuse_is_refused(option):
    assert submit("--dry-run", option, "--", "audit", "out").exit_code == 2


@pytest.mark.system
def test_the_example_makes_a_valid_job(validator):
    example = (PROJECT / "deploy" / "kubernetes.sh").read_text().replace("\\\n", "")
    (line,) = [line for line in example.splitlines() if line.startswith("stabcore submit")]
    _, job = yaml.safe_load_all(submit("--dry-run", *shlex.split(line)[3:]).stdout)
    validator.validate(job["spec"])
