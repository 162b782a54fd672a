"""Which folder of the library may import which."""

import re

import pytest

from helpers import ROOT

LIBRARY = ROOT / "workflow/sccanet"
BASE = {"model", "kernels"}
METHOD = BASE | {"network", "stats"}
ALLOWED = {
    "model": set(),
    "kernels": set(),
    "inputs": set(),
    "network": BASE,
    "stats": BASE,
    "storage": {"model"},
    "annotation": {"inputs", "model", "storage"},
    "gate": {"inputs", "model", "stats", "annotation"},
    "describe": BASE | {"stats", "storage", "scca", "annotation", "inputs"},
    "exports": {"storage", "orchestration"},
    "scca": METHOD,
    "multistart": METHOD,
    "baselines": METHOD,
}


@pytest.mark.parametrize("folder", ALLOWED)
def test_a_folder_imports_only_those_below_it(folder):
    sources = "".join(path.read_text() for path in (LIBRARY / folder).rglob("*.py"))
    imported = set(re.findall(r"(?:from|import) sccanet\.(\w+)", sources))
    assert imported
    assert {name for name in imported if (LIBRARY / name).is_dir()} <= ALLOWED[folder] | {folder}
