"""Choosing files and folders."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QWidget

_SEGY, _TABLES = "*.sgy *.segy *.SGY *.SEGY", "*.txt *.csv *.dat *.tsv *.TXT *.CSV *.DAT"
_FILTERS = ";;".join((f"SEG-Y and pick tables ({_SEGY} {_TABLES})", f"SEG-Y ({_SEGY})", "All files (*)"))

Chosen = Callable[[list[Path]], None]


def ask_files(parent: QWidget, title: str, folder: Path, chosen: Chosen, several: bool = True) -> None:
    mode = QFileDialog.FileMode.ExistingFiles if several else QFileDialog.FileMode.ExistingFile
    _ask(QFileDialog(parent, title, str(folder), _FILTERS), mode, chosen)


def ask_folder(parent: QWidget, title: str, folder: Path, chosen: Chosen) -> None:
    _ask(QFileDialog(parent, title, str(folder)), QFileDialog.FileMode.Directory, chosen)


def _ask(dialog: QFileDialog, mode: QFileDialog.FileMode, chosen: Chosen) -> None:
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setFileMode(mode)
    dialog.filesSelected.connect(lambda names: chosen([Path(name) for name in names]))
    dialog.open()
