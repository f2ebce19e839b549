"""Hosts made of Linux namespaces, joined by a bridge that leads nowhere else.

A host has its own network, name, processes and /tmp. It lives as long as a pipe from the test's process stays open,
so none outlives the tests, however they end.
"""

import ctypes
import os
import shlex
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil

from tests.processes import PATIENCE, Process, environment

TOP = Path(__file__).parents[2]
_SPACES = ("--net", "--mount", "--uts", "--ipc", "--pid")
_UNSHARE = ("unshare", *_SPACES, "--fork", "--kill-child", "--mount-proc")


def can_make_hosts():
    trial = "ip link add name hub type bridge && ip link add name near type veth peer name far && nsenter --version"
    try:
        return subprocess.run([*_UNSHARE, "sh", "-c", trial], capture_output=True).returncode == 0
    except OSError:
        return False


class Network(ExitStack):
    """`names` are those that every host can look up. The bridge too has a namespace of its own."""

    def __init__(self, folder, names):
        super().__init__()
        self.folder, self.hosts = folder, []
        self.addresses = {name: f"10.99.0.{number}" for number, name in enumerate(names, start=1)}
        self.switch = self.boot("ip link add name hub up type bridge")

    def boot(self, script):
        """New namespaces, set up by the script. Returns their first process, with which all others in them die."""
        command = [*_UNSHARE, "sh", "-ec", f"{script}\necho ready\ncat"]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        holder = self.enter_context(subprocess.Popen(command, **pipes))
        answer = holder.stdout.readline()
        assert answer == b"ready\n", answer
        return psutil.Process(holder.pid).children()[0]

    def host(self, name):
        """A machine with an empty disk. It may take the name of one that has died."""
        self.hosts.append(Host(self, name, f"port{len(self.hosts)}"))
        return self.hosts[-1]


class Host:
    """Attributes:
    folder: what the host sees as /tmp. No other host can see it.
    home: the working folder of its commands, which it sees as /tmp/home.
    """

    def __init__(self, network, name, port):
        self.name, self.address, self._network, self._port = name, network.addresses[name], network, port
        self.folder = network.folder / f"{name}-{port}"
        self.home = self.folder / "home"
        self.home.mkdir(parents=True)
        self.folder.chmod(0o1777)
        self._first = network.boot(self._disk())
        hardware = f"02:00:00:00:00:{int(self.address.rpartition('.')[2]):02x}"
        cable = (
            f"link add name {port} up master hub type veth peer name eth0 address {hardware} netns {self._first.pid}"
        )
        _ip(network.switch, cable)
        _ip(self._first, f"address add {self.address}/24 dev eth0", "link set eth0 up", "link set lo up")

    def _disk(self):
        # As on Debian, a machine knows its own name as 127.0.1.1.
        names = [f"{address} {name}" for name, address in self._network.addresses.items()]
        (self.folder / "hosts").write_text("\n".join(["127.0.0.1 localhost", f"127.0.1.1 {self.name}-pc", *names, ""]))
        steps = [["hostname", f"{self.name}-pc"], ["mount", "--bind", self.folder / "hosts", "/etc/hosts"]]
        steps += [["mount", "--bind", "/dev/null", path] for path in ["/etc/resolv.conf"] if Path(path).exists()]
        for software in sorted({Path(path).resolve() for path in (TOP, sys.prefix, sys.base_prefix)}):
            if software.is_relative_to("/tmp"):
                (inside := self.folder / software.relative_to("/tmp")).mkdir(parents=True, exist_ok=True)
                steps.append(["mount", "--bind", software, inside])
        steps += [["mount", "--rbind", self.folder, "/tmp"], ["mount", "-t", "tmpfs", "none", "/dev/shm"]]
        if not self._network.folder.is_relative_to("/tmp"):
            steps.append(["mount", "-t", "tmpfs", "none", self._network.folder])
        return "\n".join(shlex.join(map(str, step)) for step in steps)

    def start(self, *command, **variables):
        """The command in the background. Its process is a child of the one that is returned."""
        own = {"HOME": "/tmp/home", "TMPDIR": "/tmp", "XDG_CACHE_HOME": "/tmp/home/.cache", "no_proxy": "*"}
        inside = ["nsenter", f"--target={self._first.pid}", *_SPACES, "env", "--chdir=/tmp/home", *command]
        log = self.folder / f"{len(list(self.folder.glob('*.log')))}.log"
        process = Process(inside, log, env=environment(**own | variables), stdin=subprocess.DEVNULL)
        self._network.callback(process.popen.wait, PATIENCE)
        self._network.callback(self.switch_off)
        return process

    def run(self, *command, **variables):
        """The output of a command, which must succeed."""
        process = self.start(*command, **variables)
        assert process.finish() == 0, process.output
        return process.output

    @contextmanager
    def visited(self):
        """This thread, and those that it starts, are on the host's network."""
        with Path("/proc/thread-self/ns/net").open() as own, Path(f"/proc/{self._first.pid}/ns/net").open() as hosts:
            _enter(hosts)
            try:
                yield
            finally:
                _enter(own)

    def cut_off(self):
        """Its packets vanish. Nobody is told."""
        _ip(self._network.switch, f"link set {self._port} nomaster")

    def kill(self):
        """As by a power cut, so its connections are not closed."""
        self.cut_off()
        self.switch_off()

    def switch_off(self):
        if self._first.is_running():
            self._first.kill()


def _ip(process, *lines):
    command = ["nsenter", f"--target={process.pid}", "--net", "ip", "-batch", "-"]
    subprocess.run(command, input="\n".join(lines), text=True, check=True)


def _enter(namespace):
    if ctypes.CDLL(None, use_errno=True).setns(namespace.fileno(), 0):
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
