import importlib
import os
import pkgutil
import stat
import subprocess
import sys
import tempfile
from pathlib import Path

import numba
import numpy as np
import pytest

import clustering
import routing
from msr_core.compiling import allocating_kernel, kernel
from msr_core.fingerprints import code_fingerprint
from msr_core.kernel_cache import cache_folders

FILES = {
    "__init__": "",
    "constants": """
from enum import IntEnum
from typing import NamedTuple
import numpy as np

SCALE = 10
OFFSETS = np.arange(2000)
UNUSED = 1

class Side(IntEnum):
    LEFT = 100

class Pair(NamedTuple):
    first: int
    second: int
""",
    "callees": '''
from msr_core.compiling import kernel, subroutine
from city import constants

@subroutine
def scaled(value):
    """In metres."""
    return value * constants.SCALE
''',
    "kernels": """
from msr_core.compiling import kernel
from city.callees import scaled
from city.constants import OFFSETS, Side

@kernel
def total(pair):
    return scaled(pair.first) + OFFSETS[1000] + Side.LEFT.value
""",
}
TOTAL = 1110


class Install:
    """A package of kernels, which each run imports afresh as a new process would."""

    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        for name, text in FILES.items():
            (folder / f"{name}.py").write_text(text)

    def edit(self, name, old, new):
        path = self.folder / f"{name}.py"
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    def make_read_only(self):
        # Permissions would not stop root.
        (self.folder / "__pycache__").touch()

    def run(self):
        """The kernel's result, and whether it had to be compiled."""
        importlib.invalidate_caches()
        try:
            total = importlib.import_module("city.kernels").total
            return total(sys.modules["city.constants"].Pair(1, 2)), bool(total.stats.cache_misses)
        finally:
            for name in [name for name in sys.modules if name.partition(".")[0] == "city"]:
                del sys.modules[name]


@pytest.fixture
def install(tmp_path, monkeypatch):
    """An install whose user has no home, and `tmp_path/"tmp"` for a temporary folder."""
    (tmp_path / "tmp").mkdir()
    (tmp_path / "tmp").chmod(0o1777)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "tmp"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("HOME", os.devnull)
    for name in ("NUMBA_CACHE_DIR", "MSR_CACHE_DIR", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)
    return Install(tmp_path / "city")


def stored(folder):
    return list(folder.rglob("*.kernel"))


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("kernels", "+ Side", "- Side", 910),
        ("callees", "value *", "value +", 1111),
        ("callees", "@subroutine", "@kernel", TOTAL),
        ("constants", "SCALE = 10", "SCALE = 20", 1120),
        ("constants", "np.arange(2000)", "np.arange(2000); OFFSETS[1000] = 0", 110),
        ("constants", "LEFT = 100", "LEFT = 200", 1210),
        ("constants", "first: int\n    second: int", "second: int\n    first: int", 1120),
    ],
    ids=["itself", "callee", "options", "constant", "array", "enum", "fields of an argument"],
)
def test_a_change_to_anything_that_a_kernel_depends_on_recompiles_it(install, name, old, new, expected):
    assert install.run() == (TOTAL, True)
    install.edit(name, old, new)
    assert install.run() == (expected, True)
    assert install.run() == (expected, False)


def test_other_edits_do_not(install):
    install.run()
    install.edit("constants", "UNUSED = 1", "UNUSED = 2")
    install.edit("callees", "In metres.", "In feet.")
    install.edit("kernels", "@kernel", "def other(): ...\n\n# A comment.\n@kernel")
    assert install.run() == (TOTAL, False)


def test_a_changed_kernel_writes_over_its_old_code(install):
    install.run()
    install.edit("constants", "SCALE = 10", "SCALE = 20")
    install.run()
    assert len(stored(install.folder)) == 1


@pytest.mark.parametrize("kept", [0, 500])
def test_a_damaged_file_is_compiled_again(install, kept):
    install.run()
    (file,) = stored(install.folder)
    file.write_bytes(file.read_bytes()[:kept])
    assert [install.run(), install.run()] == [(TOTAL, True), (TOTAL, False)]


@pytest.mark.parametrize("variable", ["NUMBA_CACHE_DIR", "MSR_CACHE_DIR", "HOME"])
def test_a_read_only_install_uses_the_folder_that_the_user_has(install, tmp_path, monkeypatch, variable):
    install.make_read_only()
    monkeypatch.setenv(variable, str(tmp_path / "mine"))
    assert [install.run(), install.run()] == [(TOTAL, True), (TOTAL, False)]
    assert stored(tmp_path / "mine") == stored(tmp_path)


def test_with_no_home_either_it_uses_a_private_temporary_folder(install, tmp_path):
    install.make_read_only()
    assert [install.run(), install.run()] == [(TOTAL, True), (TOTAL, False)]
    (file,) = stored(tmp_path / "tmp")
    assert stat.S_IMODE(file.parent.stat().st_mode) == 0o700


@pytest.mark.parametrize("fault", ["open to all", "a link", "replaceable", "another's"])
def test_a_folder_that_another_user_could_fill_is_neither_read_nor_written(install, tmp_path, fault):
    install.make_read_only()
    install.run()
    (file,) = stored(tmp_path)
    if fault == "open to all":
        file.parent.chmod(0o777)
    elif fault == "a link":
        file.parent.symlink_to(file.parent.rename(tmp_path / "elsewhere"))
    elif fault == "replaceable":
        (tmp_path / "tmp").chmod(0o777)
    elif os.geteuid() == 0:
        os.chown(file.parent, 54321, -1)
    else:
        pytest.skip("only root can give a folder away")
    before = file.stat().st_ino
    assert install.run() == (TOTAL, True)
    assert file.stat().st_ino == before


def test_with_nowhere_to_write_a_kernel_still_runs(install, tmp_path, monkeypatch):
    install.make_read_only()
    monkeypatch.setattr(tempfile, "tempdir", os.devnull)
    assert install.run() == (TOTAL, True)
    assert not stored(tmp_path)


def test_looking_for_code_makes_no_folder(install, tmp_path):
    before = set(tmp_path.rglob("*"))
    list(cache_folders(install.folder / "kernels.py", create=False))
    assert set(tmp_path.rglob("*")) == before


def fingerprints():
    """Those of all of msr's kernels."""
    modules = [
        importlib.import_module(module.name)
        for package in (clustering, routing)
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
    ]
    return [
        f"{module.__name__}.{name} {code_fingerprint(each).hex()}"
        for module in modules
        for name, each in vars(module).items()
        if numba.extending.is_jitted(each)
    ]


def test_every_kernel_has_the_same_fingerprint_in_another_process():
    """One that held an address, or the order of a set, would be compiled at every start."""
    script = "from tests.msr_core.test_compiling import fingerprints; print(*fingerprints(), sep='\\n')"
    printed = subprocess.check_output(
        [sys.executable, "-c", script], cwd=Path(__file__).parents[2], text=True
    )
    assert printed.splitlines() == fingerprints() != []


def test_only_an_allocating_kernel_may_make_an_array():
    def zeros(count):
        return np.zeros(count)

    with pytest.raises(numba.TypingError):
        kernel(zeros)(2)
    assert allocating_kernel(zeros)(2).tolist() == [0, 0]
