"""The commands that compare a line's results: the compare window and the table of results."""

from __future__ import annotations

from imageray_app.bench import Bench
from imageray_app.comparing.compare_window import CompareWindow
from imageray_app.comparing.results_table import ResultsTable
from imageray_app.figures.output import Output
from imageray_app.theme import Theme, theme_named


class Comparing:
    def __init__(self, bench: Bench) -> None:
        self._bench, self._output, self._theme = bench, Output(bench), theme_named("light")
        self.window: CompareWindow | None = None  # built when first asked for
        self.table = ResultsTable(bench.workspace)
        bench.tables.addTab(self.table, "Results")
        add = bench.commands.add
        self.compare = add(
            "Model", "compare", "Co&mpare…", "Compare this result with another model", "Ctrl+K"
        )
        self.list_results = add(
            "Model", "compare", "&Table of results", "List each result's misfit and limit"
        )
        self.compare.triggered.connect(self._open)
        self.list_results.triggered.connect(lambda: bench.tables.reveal(self.table))
        bench.workspace.changed.connect(self._enable)
        bench.theme_changed.connect(self._set_theme)
        self._enable()

    def _open(self) -> None:
        if not (shown := self._bench.workspace.shown):
            return
        if self.window is None:
            self.window = CompareWindow(self._bench, self._output)
            self.window.set_theme(self._theme)
        self.window.start_from(shown[1].key)
        self.window.show()
        self.window.raise_()
        self.window.activateWindow()

    def _enable(self) -> None:
        for action in (self.compare, self.list_results):
            action.setEnabled(self._bench.workspace.shown is not None)

    def _set_theme(self, theme: Theme) -> None:
        self._theme = theme
        if self.window:
            self.window.set_theme(theme)
