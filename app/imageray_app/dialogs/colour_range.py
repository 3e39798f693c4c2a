"""Typing the range of a layer's colours."""

from __future__ import annotations

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from imageray.units import Unit
from imageray_app.dialogs.form import FormDialog
from imageray_app.widgets import NumberField, button, label


class ColourRangeDialog(FormDialog):
    chosen = Signal(object)  # the range in SI units, or None for automatic

    def __init__(self, parent: QWidget, title: str, levels: tuple[float, float], unit: Unit) -> None:
        super().__init__(parent, "Colour range", "Apply")
        self.low, self.high = NumberField(), NumberField()
        self.form.addRow(label(title, "heading"))
        for text, field, level in zip(("From", "To"), (self.low, self.high), levels, strict=True):
            field.set_value(level, unit)
            field.edit.setPlaceholderText("")
            self.form.addRow(text, field)
        self.automatic = button("Automatic")
        self.automatic.clicked.connect(self._reset)
        self.buttons.insertWidget(0, self.automatic)
        self.accepted.connect(lambda: self.chosen.emit((self.low.value, self.high.value)))

    def problem(self) -> str:
        low, high = self.low.value, self.high.value
        return "Type two numbers, the smaller first." if low is None or high is None or low >= high else ""

    def _reset(self) -> None:
        self.chosen.emit(None)
        self.reject()
