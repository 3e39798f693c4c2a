import csv
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import imageray
from imageray_app.cli import main


@pytest.fixture
def lines(tmp_path, monkeypatch, line_files):
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    for name in ("a.sgy", "b.sgy"):
        shutil.copy(line_files[0], f"in/{name}")


def batch(*words):
    return main(["batch", "-o", "out", "--method", "dix", *words])


def summary(column="status"):
    with Path("out/summary.csv").open(encoding="utf-8") as file:
        return [row[column] for row in csv.DictReader(file)]


def speed_up(path):
    section = imageray.read(path)
    imageray.write(path, replace(section, values=section.values * 1.1))


def test_it_writes_what_convert_does_and_goes_on_past_a_bad_file(lines, capsys):
    Path("in/=1+1.sgy").write_bytes(b"\0\1" * 99)
    Path("in/notes.pdf").touch()
    assert batch("in", "--dz", "20", "--layer", "t0") == 1
    told = capsys.readouterr()
    assert "2 converted, 1 failed" in told.out
    assert "error: =1+1:" in told.err
    assert "notes.pdf" in told.err
    assert summary() == ["failed", "converted", "converted"]
    assert summary("line")[0] == "'=1+1"
    assert summary("dz") == ["", "20.0", "20.0"]
    assert Path("out/b-t0.sgy").exists()
    assert main(["convert", "in/a.sgy", "-o", "alone.sgy", "--method", "dix", "--dz", "20"]) == 0
    np.testing.assert_array_equal(imageray.read("out/a-depth.sgy").values, imageray.read("alone.sgy").values)


def test_only_unchanged_lines_are_skipped(lines):
    def statuses(*words):
        assert batch("in", "--jobs", "1", *words) == 0
        return summary()

    assert statuses() == ["converted", "converted"]
    figures = summary("misfit_percent")
    Path("in/a.sgy").touch()
    assert statuses() == ["skipped", "skipped"]
    assert summary("misfit_percent") == figures
    speed_up("in/a.sgy")
    assert statuses() == ["converted", "skipped"]
    Path("out/b-depth.sgy").write_bytes(b"damaged")
    assert statuses() == ["skipped", "converted"]
    assert statuses("--dz", "25") == ["converted", "converted"]
    assert statuses("--dz", "25", "--spacing", "40") == ["converted", "converted"]


def test_a_list_brings_images_and_no_input_is_written_over(lines, line_files):
    Path("out").mkdir()
    shutil.copy(line_files[0], "out/b-depth.sgy")
    Path("in/lines.txt").write_text(
        f"# north\na.sgy\t{line_files[1]}\n\nb.sgy\n../out/b-depth.sgy\nlost.sgy\n"
    )
    assert batch("--list", "in/lines.txt", "--jobs", "1") == 1
    assert summary() == ["converted", "failed", "converted", "failed"]
    assert "is an input" in summary("error")[1]
    assert Path("out/b-depth.sgy").read_bytes() == line_files[0].read_bytes()
    assert imageray.read("out/a-image-depth.sgy").domain == "depth"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "no lines"),
        (["in", "-o", "in"], "holds the inputs"),
        (["in", "-o", "in/a.sgy"], "output folder"),
        (["in", "--layer", "uncertainty"], "does not state"),
        (["in", "--pick-error", "90"], "--pick-error"),
        (["in", "--scheduler", " "], "address is empty"),
        (["--list", "in/a.sgy"], "text file"),
        (["--list", "lost.txt"], "Cannot read"),
    ],
)
def test_a_bad_request_is_refused_before_anything_is_written(lines, capsys, words, message):
    assert batch(*words) == 1
    assert message in capsys.readouterr().err
    assert not Path("out").exists()


def test_without_dask_it_says_how_to_install_it(lines, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert batch("in", "--scheduler", "unused") == 1
    assert 'pip install ".[cluster]"' in capsys.readouterr().err
