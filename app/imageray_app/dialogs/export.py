"""Choosing what to export, and where."""

from __future__ import annotations

import os
import re
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QGridLayout, QHBoxLayout, QLineEdit, QSizePolicy, QWidget

from imageray.units import METRES_PER, Domain, length_text
from imageray_app.dialogs.files import ask_folder
from imageray_app.dialogs.form import FormDialog
from imageray_app.document import LineEntry
from imageray_app.scene import Scene
from imageray_app.widgets import button, frame, label

_TICKED = ("velocity", "image")
_ENDINGS = {"velocity": "-depth.sgy", "image": "-image-depth.sgy", "report": "-report.json"}
_UNSAFE = re.compile(r'[<>:"/\\|?*\x00-\x1f]')


class ExportDialog(FormDialog):
    def __init__(self, parent: QWidget, line: LineEntry, scene: Scene, folder: Path) -> None:
        super().__init__(parent, "Export", "Export")
        self.setMinimumWidth(560)
        self.folder, self.name = QLineEdit(str(folder)), QLineEdit(_UNSAFE.sub("-", line.name))
        browse = button("Browse…")
        browse.clicked.connect(self._browse)
        row = QHBoxLayout()
        row.addWidget(self.folder)
        row.addWidget(browse)
        self.form.addRow("Folder", row)
        self.form.addRow("Name", self.name)
        self.form.addRow(frame("rule"))
        self.ticks = {key: QCheckBox(title) for key, title in _products(scene).items()}
        self._files = {key: label(role="note") for key in self.ticks}
        self.form.addRow(self._table(line.inputs.image is not None))
        self.form.addRow(frame("rule"))
        self.form.addRow(label(_grid_text(scene), "note", wrap=True))
        self.folder.textChanged.connect(self._refresh)
        self.name.textChanged.connect(self._refresh)
        self._refresh()

    def targets(self) -> dict[str, Path]:
        folder = Path(os.path.expanduser(self.folder.text().strip()))  # noqa: PTH111 - Path's own can raise
        return {key: folder / self._file_name(key) for key, tick in self.ticks.items() if tick.isChecked()}

    def problem(self) -> str:
        if not self.targets():
            return "Tick at least one thing to export."
        if not self.name.text().strip() or _UNSAFE.search(self.name.text()):
            return 'Type a name without any of < > : " / \\ | ? *'
        if not os.path.isdir(next(iter(self.targets().values())).parent):  # noqa: PTH112 - as above
            return "That folder does not exist. Choose another."
        return ""

    def _table(self, has_image: bool) -> QGridLayout:
        table = QGridLayout()
        table.setHorizontalSpacing(24)
        table.setColumnStretch(1, 1)
        self.ticks["image"].setEnabled(has_image)
        for row, (key, tick) in enumerate(self.ticks.items()):
            tick.setChecked(key in _TICKED and tick.isEnabled())
            tick.toggled.connect(self._refresh)
            self._files[key].setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            table.addWidget(tick, row, 0)
            table.addWidget(self._files[key], row, 1)
        return table

    def _file_name(self, key: str) -> str:
        return self.name.text().strip() + _ENDINGS.get(key, f"-{key}.sgy")

    def _refresh(self) -> None:
        targets = self.targets()
        for key, note in self._files.items():
            note.setText(self._file_name(key) if key in targets else "")
        existing = [path.name for path in targets.values() if os.path.exists(path)]  # noqa: PTH110 - as above
        self.confirm.setText("Replace" if existing else "Export")
        self.complain(
            f"Already in this folder, and will be replaced: {', '.join(existing)}" if existing else ""
        )

    def _browse(self) -> None:
        ask_folder(
            self, "Export to", Path(self.folder.text()), lambda paths: self.folder.setText(str(paths[0]))
        )


def _products(scene: Scene) -> dict[str, str]:
    from imageray.layers import layers_of  # needs Numba, which a scene has already loaded

    layers = {
        name: layer.title
        for name, layer in layers_of(scene.conversion).items()
        if layer.domain is Domain.DEPTH
    }
    first = {"velocity": layers["velocity"], "image": "Seismic image in depth"}
    return {**first, "report": "Report: parameters, limit, warnings", **layers}


def _grid_text(scene: Scene) -> str:
    depth, unit = scene.conversion.depth, scene.conversion.length_unit
    headers = "the input's trace headers"
    if not scene.conversion.solved.problem.observed.dense:
        headers = "the image's traces" if scene.inputs.image else "one trace for each CDP number"
    spread = " Uncertainty is one standard deviation." if scene.error_bars else ""
    return (
        f"SEG-Y in {unit} and {unit}/s, sampled every {depth.step / METRES_PER[unit]:g} {unit} "
        f"down to {length_text(depth.end, unit)}, with {headers}.{spread}"
    )
