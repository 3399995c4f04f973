"""Hosts on a private network: namespaces around a bridge, with no link to this machine's own."""

import os
import shutil
import subprocess
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from secrets import token_hex

import pytest

IP = shutil.which("ip", path=os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin"]))


def ip(words):
    subprocess.run([IP, *words.split()], check=True, capture_output=True, text=True)


@dataclass(frozen=True)
class Host:
    namespace: str
    number: int
    switch: str  # the namespace of the bridge

    @property
    def address(self):
        return f"192.0.2.{self.number}"  # reserved for examples

    def command(self, *words):
        return [IP, "netns", "exec", self.namespace, *words]

    def cut_off(self):
        """Its packets vanish, and nobody is told."""
        ip(f"-n {self.switch} link set port{self.number} nomaster")


@contextmanager
def hosts(count):
    """Skips the test where namespaces cannot be made."""
    if IP is None:
        pytest.skip("needs iproute2, to make network namespaces")
    switch = f"stabcore-{token_hex(4)}"
    made = [Host(f"{switch}-{number}", number, switch) for number in range(1, count + 1)]
    with ExitStack() as stack:
        try:
            for namespace in (switch, *(host.namespace for host in made)):
                ip(f"netns add {namespace}")
                stack.callback(ip, f"netns delete {namespace}")
            ip(f"-n {switch} link add name hub up type bridge")
            for host in made:
                port, inside = f"port{host.number}", f"-n {host.namespace}"
                ip(f"-n {switch} link add {port} type veth peer name eth0 netns {host.namespace}")
                ip(f"-n {switch} link set {port} master hub up")
                ip(f"{inside} address add {host.address}/24 dev eth0")
                ip(f"{inside} link set eth0 up")
                ip(f"{inside} link set lo up")
        except subprocess.CalledProcessError as error:
            pytest.skip(f"network namespaces cannot be made here: {error.stderr.strip()}")
        yield made
