"""The examples in the manual, run as they are printed."""

import re
import shlex
from pathlib import Path

import pytest

import imageray
from earths import depth_section, fast_body, migration_section, time_section
from imageray.layers import LAYERS
from imageray.units import Quantity
from imageray_app.cli import main
from imageray_app.cli.parsers import COMMANDS, command_parser
from pick_files import table_text
from segy_files import amplitudes

DOCS = Path(__file__).parents[3] / "docs"


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def blocks(name, language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", page(name), re.S))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    imageray.write("rms.sgy", migration_section(fast_body, spacing=100))
    imageray.write("model.sgy", depth_section(fast_body, spacing=100))
    imageray.write("stack.sgy", time_section(amplitudes(81, 251), 100, quantity=Quantity.AMPLITUDE))
    Path("picks.txt").write_text(table_text(first_cdp=5))
    Path("top.txt").write_text("CDP TWT\n10 800\n40 900\n70 1000\n")
    return tmp_path


def test_the_api_examples_run(folder):
    code = blocks("api.md", "python")
    exec(code, {})
    written = re.findall(r'write\("(.*?)"', code)
    assert written
    assert all(len(imageray.read(folder / name).line) == 81 for name in written)


@pytest.mark.usefixtures("folder")
def test_the_export_examples_run():
    assert main(shlex.split(blocks("exports.md", "sh").replace("\\\n", ""))[1:]) == 0
    names = {}
    exec(blocks("exports.md", "python"), names)
    assert names["t0"].shape == (81, len(names["depth"]))


@pytest.mark.usefixtures("folder")
def test_the_command_line_examples_run():
    commands = [shlex.split(row) for row in blocks("command-line.md", "sh").replace("\\\n", "").splitlines()]
    assert {words[1] for words in commands} == set(COMMANDS)
    for words in commands:
        assert main(words[1:]) == 0, words


@pytest.mark.parametrize("command", COMMANDS)
def test_every_flag_is_in_the_manual(command):
    flags = set(re.findall(r"^  (?:-\w.*?, )?(--[\w-]+)", command_parser(command).format_help(), re.M))
    assert flags
    assert flags <= set(re.findall(r"--[\w-]+", page("command-line.md")))


def test_every_public_name_and_layer_is_in_the_manual():
    assert not [name for name in (*imageray.__all__, *LAYERS) if f"`{name}" not in page("api.md")]
