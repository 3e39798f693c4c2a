"""Compiled kernels outlast the process, and no fault in their cache stops a job."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import imageray
from imageray.numerics.kernel_cache import PORTABLE_CPU, SHIPPED_FOLDER, runs_portable_code

SCRIPT = """
import errno, pathlib, sys
import numba
import imageray.version
imageray.version.__version__ = sys.argv[1]
hosts_folder = numba.config.CACHE_DIR
from imageray.migration.filters import BAND_RATIO
from imageray.numerics.kernels import kernel

@kernel
def scaled(x):
    return BAND_RATIO * x

def refuse(*_):
    raise OSError(errno.ENOSPC, "No space left on device")

if "full" in sys.argv:
    pathlib.Path.write_bytes = refuse
assert scaled(2) == 2 * BAND_RATIO
if "caller" in sys.argv:
    assert kernel(lambda x: scaled(x) + 1)(2) == 2 * BAND_RATIO + 1
assert numba.config.CACHE_DIR == hosts_folder
print("loaded" if scaled.stats.cache_hits else "compiled")
"""


@pytest.fixture
def start(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(SCRIPT)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    return lambda *words, **more: subprocess.check_output(
        [sys.executable, script, *words], env=environment | more, text=True
    ).strip()


def test_a_kernel_is_kept_until_an_upgrade(start):
    assert [start("1.0"), start("1.0"), start("1.1")] == ["compiled", "loaded", "compiled"]


def test_a_new_kernel_can_call_one_that_was_loaded(start):
    assert [start("1.0"), start("1.0", "caller")] == ["compiled", "loaded"]


def test_a_change_in_a_file_that_a_kernel_imports_compiles_it_again(start, tmp_path):
    """Constants and helpers are compiled in. The script finds this copy of the engine first."""
    engine = shutil.copytree(Path(imageray.__file__).parent, tmp_path / "imageray")
    outcomes = [start("1.0")]
    changes = {"api/files.py": "", "migration/filters.py": "BAND_RATIO = 3.0", "progress.py": ""}
    for name, line in changes.items():
        with (engine / name).open("a") as file:
            file.write(f"{line}  # changed\n")
        outcomes.append(start("1.0"))
    assert outcomes == ["compiled", "loaded", "compiled", "compiled"]


@pytest.mark.parametrize("damage", ["cut short", "overwritten"])
def test_a_damaged_kernel_is_compiled_again(start, tmp_path, damage):
    start("1.0")
    [file] = tmp_path.rglob("*.kernel")
    whole = file.read_bytes()
    file.write_bytes(whole[:20] if damage == "cut short" else whole[:300] + bytes(500) + whole[800:])
    assert [start("1.0"), start("1.0")] == ["compiled", "loaded"]


@pytest.mark.skipif(not runs_portable_code(), reason="it runs code for a recent x86-64 processor")
def test_a_bundles_own_kernels_are_loaded_only_where_they_can_run(start, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(f"import sys; sys.frozen, sys.executable = True, {str(tmp_path / 'app')!r}{SCRIPT}")
    (tmp_path / "app").write_text("first release")
    start("1.0", NUMBA_CPU_NAME=PORTABLE_CPU, NUMBA_CPU_FEATURES="")
    [folder] = (tmp_path / "cache").iterdir()
    folder.rename(tmp_path / SHIPPED_FOLDER)
    assert [start("1.0"), start("1.0", NUMBA_ENABLE_AVX="0")] == ["loaded", "compiled"]
    (tmp_path / "app").write_text("second release")
    assert start("1.0") == "compiled"


def test_a_full_disk_only_costs_a_compilation(start):
    assert start("1.0", "full") == "compiled"


def test_a_cache_folder_that_cannot_be_made_is_done_without(start, tmp_path):
    (tmp_path / "cache").write_text("in the way")
    assert start("1.0") == "compiled"
    assert not list(tmp_path.rglob("*.kernel"))
