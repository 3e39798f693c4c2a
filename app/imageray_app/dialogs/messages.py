"""Faults and other things said in a box, always as plain text."""

from __future__ import annotations

import logging

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from imageray import __version__
from imageray.errors import ImageRayError

_CONTROLS = """\
Drag to pan, and scroll to zoom. Scroll over an axis, or drag with the right button, to zoom one way only.

Point at either section to light the image ray through that place.

Click the time view to pin the profile there, and drag a pick in the profile to change its velocity. \
Double-click or right-click a pick, in either, to switch it off or on.

Drag the red limit to move it whole, or drag one of its nodes. Double-click it to add a node, and \
right-click a node to remove it.

Drag or scroll a colour bar to adjust it, and double-click it to type a range.

PageUp and PageDown change the image's gain. The menus show the other keys."""


def tell(parent: QWidget, text: str, detail: str = "", warning: bool = False) -> None:
    box = QMessageBox(parent)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setWindowTitle("ImageRay")
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setIcon(QMessageBox.Icon.Warning if warning else QMessageBox.Icon.NoIcon)
    box.setText(f"{text}\n\n{detail}".strip())
    box.open()


def tell_fault(parent: QWidget, error: Exception) -> None:
    if isinstance(error, ImageRayError):
        text = str(error)
    elif isinstance(error, MemoryError):
        text = "There is not enough memory for this. Remove some results, or use a larger depth step."
    else:
        logging.getLogger("imageray").error("Unexpected error", exc_info=error)
        text = f"ImageRay met an unexpected error, and left your work as it was.\n\n{error!r}"
    tell(parent, text, warning=True)


def tell_controls(parent: QWidget) -> None:
    tell(parent, _CONTROLS)


def tell_about(parent: QWidget) -> None:
    purpose = "Time-migration velocity to interval velocity in depth, along image rays."
    tell(parent, f"ImageRay {__version__}", f"{purpose}\nFree software under the MIT licence.")
