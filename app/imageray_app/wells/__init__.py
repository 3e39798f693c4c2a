from imageray_app.bench import Bench


class Wells:
    def __init__(self, bench: Bench) -> None:
        self._bench = bench
