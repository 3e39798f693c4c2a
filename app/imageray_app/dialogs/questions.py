"""Asking for what a file does not say."""

from __future__ import annotations

from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QWidget

from imageray.units import METRES_PER, METRES_PER_SECOND_PER
from imageray_app.dialogs.form import FormDialog
from imageray_app.widgets import Choice, label, parse_number

_PICKS_NOTE = (
    "For a pick table, give the distance from one CDP number to the next. "
    "A file that is opened together with its image takes the image's spacing."
)
_TIME_UNITS = {"ms": "milliseconds", "s": "seconds"}


class Question(FormDialog):
    def __init__(self, parent: QWidget, title: str, fault: str) -> None:
        super().__init__(parent, title, "Open")
        self.setMinimumWidth(440)
        self.form.addRow(label(fault, wrap=True))

    def answer(self) -> object:
        raise NotImplementedError


class SpacingQuestion(Question):
    def __init__(self, parent: QWidget, fault: str) -> None:
        super().__init__(parent, "Trace spacing", fault)
        self.spacing, self.unit = QLineEdit(), Choice({"m": "metres", "ft": "feet"})
        row = QHBoxLayout()
        row.addWidget(self.spacing, 1)
        row.addWidget(self.unit)
        self.form.addRow("Distance between traces", row)
        self.form.addRow(label(_PICKS_NOTE, "note", wrap=True))
        self.spacing.setFocus()

    def problem(self) -> str:
        return "" if self.answer() > 0 else "Type a distance above zero, such as 12.5."

    def answer(self) -> float:
        return (parse_number(self.spacing.text()) or 0) * METRES_PER[self.unit.currentData()]


class VelocityUnitQuestion(Question):
    def __init__(self, parent: QWidget, fault: str) -> None:
        super().__init__(parent, "Velocity unit", fault)
        self.unit = Choice({unit: unit for unit in METRES_PER_SECOND_PER})
        self.form.addRow("The file's velocities are in", self.unit)

    def answer(self) -> str:
        return str(self.unit.currentData())


class TimeUnitQuestion(Question):
    def __init__(self, parent: QWidget, fault: str) -> None:
        super().__init__(parent, "Time unit", fault)
        self.unit = Choice(_TIME_UNITS)
        self.form.addRow("The file's two-way times are in", self.unit)

    def answer(self) -> str:
        return str(self.unit.currentData())


# By the option that an `ImageRayError` names.
QUESTIONS: dict[str | None, type[SpacingQuestion | VelocityUnitQuestion | TimeUnitQuestion]] = {
    "spacing": SpacingQuestion,
    "velocity_unit": VelocityUnitQuestion,
    "time_unit": TimeUnitQuestion,
}
