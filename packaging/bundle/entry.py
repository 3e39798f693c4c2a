"""Where the bundle's executable starts."""

import multiprocessing

if __name__ == "__main__":
    # Before the command line is read, since a batch starts its workers by running this executable again.
    multiprocessing.freeze_support()

    from imageray_app.cli import run

    raise SystemExit(run())
