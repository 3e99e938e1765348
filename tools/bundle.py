"""Write all that is needed to install bankquality on a machine without a network: `make bundle`."""

import argparse
import hashlib
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from importlib.metadata import Distribution, PathDistribution
from pathlib import Path
from zipfile import Path as ZipPath

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]
THIS_PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
CHECKSUMS = "SHA256SUMS"
WINDOWS = {"os_name": "nt", "sys_platform": "win32", "platform_system": "Windows", "platform_machine": "AMD64"}
INSTRUCTION = """\
bankquality {version}, for {platform} and Python {python}

Copy this folder to the machine, which must have that Python. In the folder, run:

    {create} -m venv {venv}
    {scripts}python -m pip install --no-index --find-links . --require-hashes -r requirements.txt
    {scripts}bankquality demo

The second command needs no network, and refuses a file that was damaged on the way. SHA256SUMS lists every checksum.
The third shows synthetic data. For your own, run "serve" in place of "demo", and then "createsuperuser".

To upgrade, stop the portal and run the second command in the new folder. Keep the old folder, to be able to go back.
"""


def bundle(project: Path, output: Path, *, windows: bool, python: str) -> None:
    """An earlier bundle in ``output`` is replaced, once the new one is whole."""
    markers = dict(WINDOWS) if windows else {}
    target = ["--platform=win_amd64"] if windows else []
    if python != THIS_PYTHON or windows:
        markers |= {"python_version": python, "python_full_version": f"{python}.0"}
        target.append(f"--python-version={python}")
    # pip would choose among the pins for this machine, whatever the target.
    pins = [Requirement(line) for line in (project / "requirements.txt").read_text().splitlines() if line.strip()]
    wanted = [f"{pin.name}{pin.specifier}" for pin in pins if not pin.marker or pin.marker.evaluate(markers)]
    with tempfile.TemporaryDirectory() as name:
        draft = Path(name)
        _pip("wheel", "--no-deps", f"--wheel-dir={draft}", str(project))
        version = _described(next(draft.glob("*.whl"))).version
        _pip("download", "--no-deps", "--only-binary=:all:", f"--dest={draft}", *target, *wanted)
        wheels = {path: _described(path) for path in sorted(draft.glob("*.whl"))}
        _check_complete(list(wheels.values()), markers)
        lines = [f"{each.name}=={each.version} --hash=sha256:{_sha256(path)}\n" for path, each in wheels.items()]
        (draft / "requirements.txt").write_text("".join(lines))
        (draft / "INSTALL.txt").write_text(_instruction(version, windows or sys.platform == "win32", python))
        checksums = "".join(f"{_sha256(path)}  {path.name}\n" for path in sorted(draft.iterdir()))
        (draft / CHECKSUMS).write_text(checksums, newline="\n")
        _replace(draft, output)
    print(f"{len(wheels)} wheels are in {output}. INSTALL.txt there says how to install them.")


def _pip(*arguments: str) -> None:
    if subprocess.run([sys.executable, "-m", "pip", "--quiet", *arguments]).returncode:
        sys.exit("No bundle was written. Making one needs a package index: pip's message is above.")


def _described(wheel: Path) -> Distribution:
    return PathDistribution(next(each for each in ZipPath(wheel).iterdir() if each.name.endswith(".dist-info")))


def _check_complete(wheels: list[Distribution], markers: dict[str, str]) -> None:
    """A missing wheel would show only on the closed network, where nobody can fetch it."""
    held = {canonicalize_name(each.name): each for each in wheels}
    seen = {(name, "") for name in held}
    pending = list(seen)
    while pending:
        name, extra = pending.pop()
        for need in map(Requirement, held[name].requires or ()):
            if need.marker and not need.marker.evaluate(markers | {"extra": extra}):
                continue
            key = canonicalize_name(need.name)
            if key not in held or not need.specifier.contains(held[key].version, prereleases=True):
                sys.exit(f"{name} needs {need}, which requirements.txt lacks. Run `make pins`.")
            extras = {(key, each) for each in need.extras} - seen
            seen |= extras
            pending += extras


def _instruction(version: str, windows: bool, python: str) -> str:
    if windows:
        venv = r"C:\bankquality"
        words = {"platform": "64-bit Windows", "create": f"py -{python}", "scripts": f"{venv}\\Scripts\\"}
    else:
        venv = "~/bankquality"
        words = {"platform": sysconfig.get_platform(), "create": f"python{python}", "scripts": f"{venv}/bin/"}
    return INSTRUCTION.format(version=version, python=python, venv=venv, **words)


def _sha256(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _replace(draft: Path, output: Path) -> None:
    output.mkdir(parents=True, exist_ok=True)
    if (output / CHECKSUMS).exists():
        earlier = {line.partition("  ")[2] for line in (output / CHECKSUMS).read_text().splitlines()}
        for path in list(output.iterdir()):
            if path.name in earlier:
                path.unlink()
    for path in draft.iterdir():
        shutil.copyfile(path, output / path.name)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--platform", choices=["this", "windows"], default="this")
    parser.add_argument("--python", default=THIS_PYTHON, help="its version on that machine (default: %(default)s)")
    parser.add_argument("--output", type=Path, default=ROOT / "dist")
    options = parser.parse_args()
    bundle(ROOT, options.output, windows=options.platform == "windows", python=options.python)
