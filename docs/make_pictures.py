"""Regenerate the pictures in docs/images: `python docs/make_pictures.py`."""

from pathlib import Path

from imageray_app.launch import example_window, save_picture
from imageray_resources.examples import DEFAULT_EXAMPLE


def main() -> None:
    with example_window(DEFAULT_EXAMPLE) as window:
        scene = window.workspace.scene
        assert scene is not None
        # Point at the time section, so that the picture shows the cursor linked through a ray.
        window.views.time_view.pointed.emit(0.56 * scene.probe.length, 0.72 * scene.probe.rays.time.end)
        save_picture(window, Path(__file__).parent / "images" / "window.png")


if __name__ == "__main__":
    main()
