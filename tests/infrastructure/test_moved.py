import re
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib import import_module

import grimp
import pytest

from infrastructure.moved import MODULES, NAMES
from tests.installation import ROOT
from tests.test_translations import PACKAGES


def resolved(name):
    module, _, attribute = name.rpartition(".")
    return getattr(import_module(module), attribute)


def test_an_old_path_gives_the_very_same_module():
    packages = {old for old, new in MODULES.items() if new.startswith(f"{old}.")}

    assert [old for old in MODULES.keys() - packages if import_module(old) is not import_module(MODULES[old])] == []
    assert import_module("branches.jobs").__spec__.name == "infrastructure.jobs"


def test_an_old_name_gives_the_very_same_thing():
    assert [old for old, new in NAMES.items() if resolved(old) is not resolved(new)] == []
    assert resolved("surveys.chains.Scale") is resolved("surveys.chains.notation.Scale")


@pytest.mark.parametrize("name", ["branches.wording.nothing", "surveys.campaigns.nothing", "branches.jobs.nothing"])
def test_a_name_that_never_was_is_still_absent(name):
    with pytest.raises(AttributeError, match="nothing"):
        resolved(name)


@pytest.mark.parametrize("line", ["from branches.messages import BadInput", "from surveys.chains import Scale"])
def test_an_old_import_works_as_a_programs_first_and_needs_no_django(line):
    subprocess.run(
        [sys.executable, "-c", f"{line}; import sys; assert 'django' not in sys.modules"], cwd=ROOT, check=True
    )


def test_our_own_code_uses_no_old_path_and_has_no_circle():
    """import-linter finds circles among siblings, but not those through a package's own __init__."""
    graph = grimp.build_graph(*PACKAGES, cache_dir=None)
    imported = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    TopologicalSorter(imported).prepare()

    old = re.compile(
        rf"^\s*from ({'|'.join(re.escape(name) for name in MODULES.keys() - graph.modules)}) import", re.MULTILINE
    )
    sources = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    assert [str(path) for path in sources if old.search(path.read_text(encoding="utf-8"))] == []
