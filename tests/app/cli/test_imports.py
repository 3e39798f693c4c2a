"""A command loads only what it uses, since importing is much of a line's time."""

import subprocess
import sys

_CONVERT = """
import sys
from imageray_app import cli

assert cli.main(["convert", sys.argv[1], "-o", sys.argv[2]]) == 0
slow = [f"scipy.{name}" for name in ("interpolate", "ndimage", "sparse", "spatial", "special")]
slow += ["tifffile", "PySide6", "imageray.formats.recognising", "imageray.products.line_inputs"]
sys.exit(" ".join(name for name in slow if name in sys.modules) or 0)
"""


def test_a_smooth_line_is_converted_without_the_slow_imports(line_files, tmp_path):
    command = [sys.executable, "-c", _CONVERT, line_files[0], tmp_path / "depth.sgy"]
    subprocess.run(command, check=False, capture_output=True)  # Numba's compiler imports some of them
    run = subprocess.run(command, check=False, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr


_NUMPY_TOOLS = """
import sys
from imageray_app import cli

assert cli.main() == 0
import numpy, scipy.sparse
assert "numpy.f2py.rules" not in sys.modules
numpy.testing.assert_equal(callable(numpy.f2py.get_include), True)
"""


def test_the_command_loads_numpy_s_tools_only_when_they_are_used(line_files, tmp_path):
    command = [sys.executable, "-c", _NUMPY_TOOLS, "convert", line_files[0], "-o", tmp_path / "depth.sgy"]
    run = subprocess.run(command, check=False, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
