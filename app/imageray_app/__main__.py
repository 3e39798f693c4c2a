"""`python -m imageray_app` is the `imageray` command."""

from imageray_app.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
