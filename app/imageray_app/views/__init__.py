"""The linked plots of a result. Their coordinates are the engine's: metres and one-way seconds."""

import PySide6.QtWidgets  # noqa: F401 - pyqtgraph takes whichever Qt binding is already loaded
