"""A job as a DaskJob for the Dask operator, with a NetworkPolicy that closes its ports."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import yaml

from pipeline.clusters.settings import SCHEDULER_CONFIG, WORKER_CONFIG, as_environment
from pipeline.errors import PipelineError
from pipeline.submit.job import Job, call

PORT = 8786
# The operator sets this in the job's and the workers' pods.
SCHEDULER = "$(DASK_SCHEDULER_ADDRESS)"
# The user of deploy/Dockerfile.
USER = 10001
SMALL_POD = {"cpu": "1", "memory": "4096Mi"}


@dataclass(frozen=True)
class Pods:
    """What the job's pods are made of. Each of `volumes` is CLAIM:/PATH."""

    image: str
    name: str
    namespace: str | None = None
    secrets: tuple[str, ...] = ()
    volumes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        # The operator adds "-scheduler", and the whole must be a DNS label.
        if not re.fullmatch(r"[a-z]([a-z0-9-]{0,51}[a-z0-9])?", self.name):
            raise PipelineError(
                f"--name {self.name!r} must be at most 53 small letters, digits and hyphens, "
                "starting with a letter."
            )
        for volume in self.volumes:
            if not re.fullmatch(r"[a-z0-9][a-z0-9.-]*:/[^:]*", volume):
                raise PipelineError(f"--volume {volume!r} must be CLAIM:/PATH, as graphs:/data.")


def manifests(job: Job, pods: Pods) -> str:
    """The policy comes first, so that no pod is ever open."""
    return yaml.safe_dump_all([_network_policy(pods), _dask_job(job, pods)], sort_keys=False)


def submit(job: Job, pods: Pods) -> None:
    call(["kubectl", "create", "--filename", "-"], manifests(job, pods))


def _metadata(pods: Pods) -> dict[str, Any]:
    return {"name": pods.name} | ({"namespace": pods.namespace} if pods.namespace else {})


def _own_pods(pods: Pods) -> dict[str, str]:
    """The label that the operator gives to every pod of the job."""
    return {"dask.org/cluster-name": pods.name}


def _network_policy(pods: Pods) -> dict[str, Any]:
    return {
        "apiVersion": "networking.k8s.io/v1",
        "kind": "NetworkPolicy",
        "metadata": _metadata(pods),
        "spec": {
            "podSelector": {"matchLabels": _own_pods(pods)},
            "policyTypes": ["Ingress"],
            "ingress": [{"from": [{"podSelector": {"matchLabels": _own_pods(pods)}}]}],
        },
    }


def _dask_job(job: Job, pods: Pods) -> dict[str, Any]:
    metadata = _metadata(pods)
    if job.queue:
        metadata["labels"] = {"kueue.x-k8s.io/queue-name": job.queue}
    cluster = {"scheduler": _scheduler(job, pods), "worker": _workers(job, pods)}
    return {
        "apiVersion": "kubernetes.dask.org/v1",
        "kind": "DaskJob",
        "metadata": metadata,
        "spec": {"job": {"spec": _driver(job, pods)}, "cluster": {"spec": cluster}},
    }


def _driver(job: Job, pods: Pods) -> dict[str, Any]:
    # Kubernetes expands $(NAME) in arguments, and reads $$ as $.
    literal = replace(job, arguments=tuple(text.replace("$", "$$") for text in job.arguments))
    # The scheduler's pod may still be waiting for a node or for its image.
    patience = {"distributed.comm.timeouts.connect": "600s"}
    driver = _container("driver", pods, ["stabcore"], literal.arguments_for(SCHEDULER), patience)
    deadline = {"activeDeadlineSeconds": job.seconds} if job.seconds else {}
    return _pod(job, pods, driver) | {"restartPolicy": "Never"} | deadline


def _scheduler(job: Job, pods: Pods) -> dict[str, Any]:
    arguments = ["--port", str(PORT), "--dashboard-address", "127.0.0.1:8787"]
    scheduler = _container("scheduler", pods, ["dask", "scheduler"], arguments, SCHEDULER_CONFIG)
    scheduler["ports"] = [{"name": "tcp-comm", "containerPort": PORT, "protocol": "TCP"}]
    scheduler["readinessProbe"] = {"tcpSocket": {"port": "tcp-comm"}, "periodSeconds": 5}
    service = {
        "type": "ClusterIP",
        "selector": _own_pods(pods) | {"dask.org/component": "scheduler"},
        "ports": [{"name": "tcp-comm", "port": PORT, "targetPort": "tcp-comm"}],
    }
    return {"spec": _pod(job, pods, scheduler), "service": service}


def _workers(job: Job, pods: Pods) -> dict[str, Any]:
    arguments = [SCHEDULER, "--name", "$(DASK_WORKER_NAME)", "--nworkers", str(job.cores)]
    arguments += ["--nthreads", "1", "--memory-limit", str(job.process_memory)]
    arguments += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    size = {"cpu": str(job.cores), "memory": f"{job.mebibytes}Mi"}
    worker = _container("worker", pods, ["dask", "worker"], arguments, WORKER_CONFIG, size)
    return {"replicas": job.workers, "spec": _pod(job, pods, worker)}


def _container(
    name: str,
    pods: Pods,
    command: list[str],
    arguments: list[str],
    config: Mapping[str, Any],
    size: Mapping[str, str] = SMALL_POD,
) -> dict[str, Any]:
    return {
        "name": name,
        "image": pods.image,
        "command": command,
        "args": arguments,
        "env": [{"name": key, "value": value} for key, value in as_environment(config)],
        "resources": {"requests": dict(size), "limits": {"memory": size["memory"]}},
        "securityContext": {"allowPrivilegeEscalation": False, "capabilities": {"drop": ["ALL"]}},
    }


def _pod(job: Job, pods: Pods, container: dict[str, Any]) -> dict[str, Any]:
    pod: dict[str, Any] = {
        "containers": [container],
        "automountServiceAccountToken": False,
        "securityContext": {
            "runAsNonRoot": True,
            "runAsUser": USER,
            "fsGroup": USER,
            "seccompProfile": {"type": "RuntimeDefault"},
        },
    }
    if job.account:
        pod["serviceAccountName"] = job.account
    if container["name"] == "scheduler":  # it never touches the data
        return pod
    for secret in pods.secrets:
        container.setdefault("envFrom", []).append({"secretRef": {"name": secret}})
    for number, volume in enumerate(pods.volumes):
        claim, path = volume.split(":")
        name = f"volume-{number}"
        container.setdefault("volumeMounts", []).append({"name": name, "mountPath": path})
        pod.setdefault("volumes", []).append(
            {"name": name, "persistentVolumeClaim": {"claimName": claim}}
        )
    return pod
