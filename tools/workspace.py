"""Behind ./run: bring the environment and the colcon build up to date, then run a command.

Everything made lives in .build/, but for what npm fetches. Only the standard library is available here.
"""

from __future__ import annotations

import fcntl
import hashlib
import importlib.util
import json
import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
import time
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, NoReturn

ROOT = Path(__file__).resolve().parents[1]
# What this script changed in the environment, so that a nested ./run can start from the same place.
UNDO = "MYOTELEOP_OUTER_ENVIRONMENT"
# Tells the product where to ask for an extra that it finds missing.
RUN_SCRIPT = "MYOTELEOP_RUN_SCRIPT"
# The requirements that wait until something other than the demo is run.
LATER = ("check.in", "bands.in", "export.in")
JOBS = min(os.cpu_count() or 1, 4)
CONSOLE = ROOT / "src" / "operator_console"
# npm writes this last.
INSTALLED_SCRIPTS = "node_modules/.package-lock.json"


def fail(sentence: str) -> NoReturn:
    print(f"run: {sentence}", file=sys.stderr)
    sys.exit(2)


def outer_environment() -> dict[str, str]:
    environment = dict(os.environ)
    for name, value in json.loads(environment.pop(UNDO, "{}")).items():
        environment.pop(name, None)
        if value is not None:
            environment[name] = value
    # The ROS wheels set this guard once they have found their libraries. Ours may be elsewhere.
    environment.pop("_ROS_WHEELS_BOOTSTRAP_COMPLETE", None)
    return environment


def digest(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()


def listed(name: str) -> list[str]:
    """Each requirement on one line, with its hashes if it has any."""
    lines = (ROOT / "requirements" / name).read_text().replace("\\\n", "").splitlines()
    return [line for line in lines if line and not line.startswith("#")]


def package_name(requirement: str) -> str:
    return re.split(r"[^\w.-]", requirement)[0].lower().replace("_", "-")


def fingerprint(package: Path) -> str:
    """Changes when the package needs building. What is inside a Python package is linked, so only names count."""
    files = [package / INSTALLED_SCRIPTS] * (package / INSTALLED_SCRIPTS).exists()
    for folder, inner, names in os.walk(package):
        inner[:] = sorted(set(inner) - {"__pycache__", "node_modules"})
        files += [Path(folder, name) for name in sorted(names) if Path(folder, name).is_file()]
    linked = [p for p in files if p.suffix in (".py", ".js", ".css", ".html") and p.name != "setup.py"]
    contents = [p.read_bytes() for p in [ROOT / "colcon.meta", *files] if p not in linked]
    return digest([*map(bytes, files), *contents])


class Workspace:
    def __init__(self, outer: dict[str, str]) -> None:
        self.outer = outer
        self.sourced = bool(outer.get("ROS_DISTRO")) and importlib.util.find_spec("rclpy") is not None
        flavour = outer["ROS_DISTRO"] if self.sourced else "wheels"
        self.home = ROOT / ".build" / f"{flavour}-py{sys.version_info.major}.{sys.version_info.minor}"
        self.venv = self.home / "venv"
        self.install = self.home / "install"
        self.python = self.venv / "bin" / "python"

    def prepare(self, everything: bool = True) -> dict[str, str]:
        """Do whatever is out of date, one caller at a time; return the environment to run in.

        Without `everything`, what the demo does not need is left for later.
        """
        self.home.mkdir(parents=True, exist_ok=True)
        with open(self.home / "lock", "w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                if not (self.home / "state.json").exists():
                    print("run: waiting for another ./run to finish setting up", file=sys.stderr)
                fcntl.flock(lock, fcntl.LOCK_EX)
            state = self.load_state()
            wanted = digest([bytes(ROOT), *(p.read_bytes() for p in self.requirements())])
            if state.get("environment") != wanted or not self.python.exists():
                self.check_machine()
                self.make_environment()
                state = self.save_state({"environment": wanted})
            if everything and not state.get("complete"):
                self.install_packages(later=True)
                state = self.save_state(state | {"complete": True})
            scripts = digest([(CONSOLE / "package-lock.json").read_bytes()])
            if shutil.which("npm") and state.get("scripts") != scripts:
                self.install_scripts()
                state = self.save_state(state | {"scripts": scripts})
            packages = {p.name: p for p in self.packages()}
            prints = {name: fingerprint(path) for name, path in packages.items()}
            if state.get("built") != prints or not self.install.exists():
                self.check_machine()
                built = state.get("built", {}) if self.install.exists() else {}
                stale = [name for name in packages if built.get(name) != prints[name]]
                self.save_state(state | {"built": {n: built[n] for n in packages if n not in stale}})
                self.build(list(packages.values()), stale)
                state = self.save_state(state | {"built": prints, "paths": self.installed_paths()})
        return self.environment(state["paths"])

    def load_state(self) -> dict[str, Any]:
        try:
            return dict(json.loads((self.home / "state.json").read_text()))
        except (OSError, ValueError):
            return {}

    def save_state(self, state: dict[str, Any]) -> dict[str, Any]:
        (self.home / "state.json").write_text(json.dumps(state))
        return state

    def requirements(self) -> list[Path]:
        names = ["base.in", "check.in"] if self.sourced else ["lock.txt"]
        return [ROOT / "requirements" / name for name in names]

    def packages(self) -> list[Path]:
        underlay = self.outer.get("AMENT_PREFIX_PATH", "").split(":") if self.sourced else []
        index = "share/ament_index/resource_index/packages"
        stand_ins = [
            manifest.parent
            for manifest in ROOT.glob("compat/*/package.xml")
            if not any(Path(prefix, index, manifest.parent.name).exists() for prefix in underlay)
        ]
        return sorted([*stand_ins, *(manifest.parent for manifest in ROOT.glob("src/*/package.xml"))])

    def check_machine(self) -> None:
        if re.search(r"[\s:;]", str(ROOT)):
            fail(f"colcon cannot work in a folder with a space or colon in its path; move {ROOT}.")
        if not self.sourced:
            if (platform.system(), platform.machine()) != ("Linux", "x86_64"):
                fail(
                    f"the ROS 2 wheels are for Linux on x86-64, not {platform.system()} on "
                    f"{platform.machine()}; install ROS 2 Jazzy and source it first."
                )
            if not (3, 10) <= sys.version_info[:2] <= (3, 13):
                fail(f"the ROS 2 wheels need Python 3.10 to 3.13, not {platform.python_version()}; name one in PYTHON.")
        for variable, default in (("CC", "cc"), ("CXX", "c++")):
            compiler = (self.outer.get(variable) or default).split()[0]
            if not shutil.which(compiler):
                fail(f"the compiler {compiler} was not found; install one (apt install build-essential).")
        if not Path(sysconfig.get_path("include"), "Python.h").exists():
            fail("Python's C headers are missing; install them (apt install python3-dev).")
        if importlib.util.find_spec("ensurepip") is None:
            fail("Python's venv support is missing; install it (apt install python3-venv).")

    def call(self, doing: str, commands: list[list[Any]], environment: dict[str, str]) -> None:
        """Runs them side by side. A terminal sees the seconds count."""
        log, began_s, counting = self.home / "setup.log", time.monotonic(), sys.stderr.isatty()
        print(f"run: {doing}", end="" if counting else "\n", file=sys.stderr, flush=True)
        with open(log, "w") as out, ExitStack() as stack:
            options: dict[str, Any] = {"cwd": ROOT, "stdin": subprocess.DEVNULL, "stdout": out, "stderr": out}
            running = [stack.enter_context(subprocess.Popen(each, env=environment, **options)) for each in commands]
            while [process for process in running if process.poll() is None]:
                time.sleep(0.1)
                if counting:
                    print(f"\rrun: {doing}, {time.monotonic() - began_s:.0f} s", end="", file=sys.stderr, flush=True)
        print(end="\n" * counting, file=sys.stderr)
        if any(process.returncode for process in running):
            lines = log.read_text(errors="replace").splitlines()
            errors = [line for line in lines[:-25] if line.startswith("ERROR")]
            print("\n".join([*errors[-5:], *lines[-25:]]), file=sys.stderr)
            fail(f"{doing} failed; the whole output is in {log}.")

    def make_environment(self) -> None:
        (self.home / "state.json").unlink(missing_ok=True)
        for folder in (self.venv, self.install, self.home / "build"):
            shutil.rmtree(folder, ignore_errors=True)
        base = Path(sys.base_prefix, "bin", f"python3.{sys.version_info.minor}")
        venv = [base if base.exists() else sys.executable, "-m", "venv", self.venv]
        self.call("making a virtual environment", [venv + ["--system-site-packages"] * self.sourced], self.outer)
        self.install_packages(later=False)
        if not self.sourced:
            self.repair_exported_includes()

    def install_packages(self, later: bool) -> None:
        """Those that the demo needs, or the `later` ones. pip uses one core, so several share a lock's lines."""
        pip = [self.python, "-m", "pip", "install", "--no-compile"]
        doing = "installing the checks and the optional libraries" if later else "installing Python packages"
        if self.sourced:
            return self.call(doing, [[*pip, "--requirement", self.requirements()[later]]], self.outer)
        named = {package_name(line) for name in LATER for line in listed(name)}
        lines = [line for line in listed("lock.txt") if (package_name(line) in named) == later]
        # This one is replaced, which must not happen while another pip is looking.
        if first := [line for line in lines if package_name(line) == "setuptools"]:
            self.call("updating setuptools", [pip + self.hashed("first", first)], self.outer)
        rest, jobs = [line for line in lines if line not in first], JOBS + 1
        self.call(doing, [pip + self.hashed(str(n), rest[n::jobs]) for n in range(jobs)], self.outer)

    def hashed(self, name: str, lines: list[str]) -> list[Any]:
        """pip's arguments for some of the lock's lines. It takes hashes only from a file."""
        (file := self.home / f"requirements-{name}.txt").write_text("\n".join(lines))
        return ["--no-deps", "--require-hashes", "--requirement", file]

    def install_scripts(self) -> None:
        """Nothing else needs them: without them the console draws the arm flat, and says how to get them."""
        npm = ["npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund", "--prefix", CONSOLE]
        with suppress(SystemExit):
            self.call("installing the console's scripts", [npm], self.outer)

    def add_torch(self) -> None:
        with open(self.home / "lock", "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            pip = [self.python, "-m", "pip", "install", "--no-compile", "-r", ROOT / "requirements" / "torch.txt"]
            # Without their hashes, or pip would want one for PyTorch too, whose builds differ from index to index.
            pins = [] if self.sourced else [line.partition("--hash")[0] for line in listed("lock.txt")]
            (constraints := self.home / "constraints.txt").write_text("\n".join(pins))
            self.call("installing PyTorch", [[*pip, "--constraint", constraints]], self.outer)

    def repair_exported_includes(self) -> None:
        """The wheels' CMake files name the Python and numpy headers of the machine that built them."""
        [numpy] = self.venv.glob("lib/python*/site-packages/numpy/*core/include")
        includes = f'INTERFACE_INCLUDE_DIRECTORIES "{sysconfig.get_path("include")};{numpy}"'
        for export in self.venv.glob("share/*/cmake/*generator_pyExport.cmake"):
            export.write_text(re.sub(r'INTERFACE_INCLUDE_DIRECTORIES "/[^"]*"', lambda _: includes, export.read_text()))

    def build(self, packages: list[Path], stale: list[str]) -> None:
        for name in stale:
            for folder in (self.install, self.home / "build"):
                shutil.rmtree(folder / name, ignore_errors=True)
        command = [self.python, "-m", "colcon", "--log-base", self.home / "log", "build", "--symlink-install"]
        command += ["--build-base", self.home / "build", "--install-base", self.install]
        command += ["--paths", *packages, "--metas", ROOT / "colcon.meta", "--packages-select", *stale]
        command += ["--parallel-workers", str(JOBS + 1)]
        command += ["--cmake-args", f"-DPython3_EXECUTABLE={self.python}", "-DBUILD_TESTING=OFF"]
        if not self.sourced:
            # With no paths compiled in, the same libraries can go into a wheel.
            command += ["-GNinja", "-DCMAKE_SKIP_RPATH=ON"]
            command += [f"-DCMAKE_PROJECT_INCLUDE={ROOT / 'tools' / 'together.cmake'}"]
        if stale:
            what = ", ".join(stale) if len(stale) < 4 else f"{len(stale)} packages, which takes a minute or two"
            # Without MAKEFLAGS colcon limits the load, and the last package builds on one core.
            self.call(f"building {what}", [command], {"MAKEFLAGS": f"-j{JOBS}"} | self.environment({}))

    def installed_paths(self) -> dict[str, list[str]]:
        """What colcon's set-up script adds to each search path. Kept, since sourcing it is slow."""
        script = ["bash", "-c", '. "$0" && env -0', str(self.install / "local_setup.bash")]
        listing = subprocess.run(script, env=self.environment({}), capture_output=True, text=True, check=True).stdout
        variables = (entry.partition("=") for entry in listing.split("\0"))
        ours = (str(self.install), str(self.home / "build"))
        paths = {name: [p for p in value.split(":") if p.startswith(ours)] for name, _, value in variables}
        return {name: found for name, found in paths.items() if found and name.endswith("PATH")}

    def environment(self, installed: dict[str, list[str]]) -> dict[str, str]:
        own = {"PATH": [str(self.install / "bringup" / "lib" / "bringup"), str(self.venv / "bin")]}
        changes = {"VIRTUAL_ENV": str(self.venv), RUN_SCRIPT: str(ROOT / "run")}
        if self.outer.get("PYTHONDONTWRITEBYTECODE"):
            # Every node would compile numpy at every start. The bytecode still stays out of the source.
            changes |= {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(self.home / "bytecode")}
        if not self.sourced:
            own["AMENT_PREFIX_PATH"] = own["CMAKE_PREFIX_PATH"] = [str(self.venv)]
        for name in {*own, *installed}:
            parts = [*installed.get(name, []), *own.get(name, []), self.outer.get(name, "")]
            changes[name] = ":".join(filter(None, parts))
        undo = {name: self.outer.get(name) for name in [*changes, "LD_LIBRARY_PATH"]}
        discovery = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
        return discovery | self.outer | changes | {UNDO: json.dumps(undo)}


def main(words: list[str]) -> None:
    if words == ["exec"]:
        fail("exec needs a command, as in `./run exec python`.")
    workspace = Workspace(outer_environment())
    environment = workspace.prepare(everything=words[:1] != ["demo"])
    if words == ["add-torch"]:
        return workspace.add_torch()
    if words[:1] == ["exec"]:
        command = words[1:]
    elif words[:1] == ["test"]:
        os.chdir(ROOT)
        # A worker for each lane in tests/conftest.py, unless only some files or folders are to run.
        named = any(word.partition("::")[0].endswith(".py") or os.path.isdir(word) for word in words[1:])
        workers = [] if named else ["-n", "3", "--dist", "loadgroup"]
        command = [str(workspace.python), "-m", "pytest", *workers, *words[1:]]
    else:
        command = ["myoteleop", *words]
    try:
        os.execvpe(command[0], command, environment)
    except OSError as error:
        fail(f"cannot run {command[0]}: {error.strerror}.")


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
