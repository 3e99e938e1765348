"""`make bundle`, on a toy project and a folder of toy wheels that stands in for the index."""

import hashlib
import os
import subprocess
import sys
import tomllib
import zipfile

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.installation import ROOT
from tools.bundle import THIS_PYTHON, bundle

PROJECT = """
[build-system]
requires = ["hatchling"]
build-backend = "hatchling.build"
[project]
name = "toy"
version = "1"
dependencies = ["toy-common[fast]", "toy-posix; sys_platform != 'win32'", "toy-windows; sys_platform == 'win32'"]
"""
PINS = """\
toy-common==1
toy-fast==1 ; python_full_version < '3.99'
toy-fast==2 ; python_full_version >= '3.99'
toy-posix==1 ; sys_platform != 'win32'
toy-windows==1 ; sys_platform == 'win32'
"""


def make_wheel(folder, name, version=1, tag="py3-none-any", needs=""):
    with zipfile.ZipFile(folder / f"{name}-{version}-{tag}.whl", "w") as wheel:
        info = f"{name}-{version}.dist-info"
        wheel.writestr(f"{name}.py", "")
        wheel.writestr(f"{info}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n{needs}")
        wheel.writestr(f"{info}/WHEEL", f"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: {tag}\n")
        wheel.writestr(f"{info}/RECORD", "")


@pytest.fixture
def project(tmp_path, monkeypatch):
    index, project = tmp_path / "index", tmp_path / "project"
    for folder in (index, project):
        folder.mkdir()
    make_wheel(index, "toy_common", needs="Provides-Extra: fast\nRequires-Dist: toy-fast; extra == 'fast'\n")
    make_wheel(index, "toy_fast")
    make_wheel(index, "toy_fast", 2)
    make_wheel(index, "toy_posix")
    make_wheel(index, "toy_windows", tag="py3-none-win_amd64")
    for name, text in {"pyproject.toml": PROJECT, "requirements.txt": PINS, "toy.py": "import toy_fast"}.items():
        (project / name).write_text(text)
    # For the last of these, 0 means that the hatchling at hand builds the wheel.
    pip = {"CONFIG_FILE": os.devnull, "NO_INDEX": "1", "FIND_LINKS": str(index), "NO_BUILD_ISOLATION": "0"}
    for name, value in pip.items():
        monkeypatch.setenv(f"PIP_{name}", value)
    return project


@pytest.mark.processes
def test_a_bundle_installs_by_its_instruction_with_no_index(project, tmp_path, monkeypatch):
    dist = tmp_path / "dist"
    bundle(project, dist, windows=True, python="3.99")
    wheels = ["toy-1", "toy_common-1", "toy_fast-2", "toy_windows-1"]
    assert sorted(path.name.partition("-py")[0] for path in dist.glob("*.whl")) == wheels
    assert "py -3.99 -m venv" in (dist / "INSTALL.txt").read_text()

    (dist / "notes.txt").write_text("somebody's own")
    bundle(project, dist, windows=False, python=THIS_PYTHON)
    listed = dict(line.split()[::-1] for line in (dist / "SHA256SUMS").read_text().splitlines())
    assert {path.name for path in dist.iterdir()} == {*listed, "SHA256SUMS", "notes.txt"}
    assert all(hashlib.sha256((dist / name).read_bytes()).hexdigest() == digest for name, digest in listed.items())

    monkeypatch.delenv("PIP_FIND_LINKS")
    [line] = [line for line in (dist / "INSTALL.txt").read_text().splitlines() if "pip install" in line]
    command = [sys.executable, *line.split()[1:], "--target", tmp_path / "installed"]
    subprocess.run(command, cwd=dist, check=True)
    subprocess.run([sys.executable, "-c", "import toy, toy_common"], cwd=tmp_path / "installed", check=True)
    make_wheel(dist, "toy_fast", needs="Summary: changed on the way\n")
    assert "DO NOT MATCH THE HASHES" in subprocess.run(command, cwd=dist, capture_output=True, text=True).stderr


@pytest.mark.processes
def test_pins_that_lack_a_dependency_make_no_bundle(project, tmp_path):
    (project / "requirements.txt").write_text(PINS.replace("toy-fast==1", "toy-common==1"))
    with pytest.raises(SystemExit, match="toy-common needs toy-fast"):
        bundle(project, tmp_path / "dist", windows=False, python=THIS_PYTHON)
    assert not (tmp_path / "dist").exists()


def test_the_ranges_hold_the_pins_and_no_version_that_is_known_to_be_faulty():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    ranges = {canonicalize_name(each.name): each.specifier for each in map(Requirement, listed)}
    pins = list(map(Requirement, (ROOT / "requirements.txt").read_text().splitlines()))
    assert ranges.keys() <= {pin.name for pin in pins}
    for pin in pins:
        assert pin.name not in ranges or str(pin.specifier).lstrip("=") in ranges[pin.name], pin
    assert "3.3.4" not in ranges["xlsxwriter"]  # it corrupts a workbook that holds the text <r>a & b</r>
    assert "1.15.2" not in ranges["scipy"]  # its linprog takes time in the square of the number of variables
