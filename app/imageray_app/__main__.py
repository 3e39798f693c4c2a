"""`python -m imageray_app` is the `imageray` command."""

from imageray_app.cli import run

if __name__ == "__main__":
    raise SystemExit(run())
