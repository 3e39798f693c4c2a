from imageray_app.bench import Bench


class Figures:
    def __init__(self, bench: Bench) -> None:
        self._bench = bench
