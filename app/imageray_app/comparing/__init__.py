from imageray_app.bench import Bench


class Comparing:
    def __init__(self, bench: Bench) -> None:
        self._bench = bench
