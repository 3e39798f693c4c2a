"""Times the window, offscreen at 1366 x 768, on the 50 km line, a tied one and the marine example."""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median
from time import perf_counter, process_time, thread_time

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does

import numpy as np
from PySide6.QtCore import QEventLoop, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import imageray
from imageray.geometry.well_paths import with_top_at
from imageray.progress import SILENT
from imageray.settings.settings import Settings
from imageray_app.cli import keep_freed_memory
from imageray_app.features.figures.recording import FORMATS
from imageray_app.jobs.convert import convert_and_draw
from imageray_app.shell import launch
from imageray_app.state.document import LineEntry
from imageray_app.state.wells import switched

LEFT, FRAMES = Qt.MouseButton.LeftButton, 40
TIED_SEED = 2  # of an earth with six zones
CHANGES = {
    "Pick error": [{"pick_error": percent} for percent in (0.8, 1.2, 1.0)],
    "Stable limit": [{"limit": depth} for depth in (3000.0, 3500.0, "auto")],
    "Depth step": [{"dz": step} for step in (12.0, 8.0, 10.0)],
}

START = """
import sys, time
from pathlib import Path
from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QApplication
from imageray_app.shell import launch

class Watcher(QObject):
    def eventFilter(self, window, event):
        if event.type() == QEvent.Type.Paint:
            QTimer.singleShot(0, lambda: (print(time.process_time(), flush=True), window.close()))
        return False

def watched(_, make=launch.Window):
    window = make(launch.Preferences(Path(sys.argv[1])))
    window.installEventFilter(Watcher(window))
    return window

launch.Window = watched
launch.open_window([], None)
"""


def row(name, figure, processor, target):
    print(f"| {name} | {figure} | {processor} | {target} |", flush=True)


def start_up(folder):
    def once():
        began, command = perf_counter(), [sys.executable, "-c", START, folder / "start.ini"]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
            processor = float(child.stdout.readline())
            return perf_counter() - began, processor

    wall, processor = np.median([once() for _ in range(3)], axis=0)
    row("Window shown", f"{wall:.2f} s", f"{processor:.2f} s", "2 s")


def settle(window):
    launch.finish_work(window)
    QApplication.processEvents()


def stall(window, name, *acts):
    """The longest gap between the ticks of a fast timer, and the most that the window's thread did in one."""
    ticks, timer = [], QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: ticks.append((perf_counter(), thread_time())))
    timer.start()
    for act in acts:
        pause(20)
        act()
        launch.finish_work(window)
    pause(350)  # the new picture is painted, and garbage collected
    timer.stop()
    wall, processor = 1000 * np.diff(ticks, axis=0).max(axis=0)
    row(f"Longest stall: {name}", f"{wall:.0f} ms", f"{processor:.0f} ms", "100 ms")


def pause(milliseconds):
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def new_picture(window, name, changes):
    """Until the first interim model, if there is one, and until the result is painted."""
    times, interims = [], []

    def note(interim):
        interims.append(perf_counter())

    window.workspace.worker.interim.connect(note)
    for change in changes:
        interims.clear()
        began, used = perf_counter(), process_time()
        window.workspace.change_settings(**change)
        settle(window)
        ended = perf_counter()
        times.append((min([*interims, ended]) - began, ended - began, process_time() - used))
    window.workspace.worker.interim.disconnect(note)
    first, whole, processor = np.median(times, axis=0)
    interim = f" (first sketch {first:.2f} s)" if first < whole else ""
    row(f"New picture: {name.lower()}", f"{whole:.2f} s{interim}", f"{processor:.2f} s", "1 s")


def frame_rate(name, step):
    """Each frame is one event from the mouse, and all the painting that follows."""
    times = []
    for frame in range(FRAMES):
        pause(12)  # pyqtgraph drops moves that come closer together
        began, used = perf_counter(), thread_time()
        step(frame)
        for _ in range(2):  # the scene hears of a change, and then the widget paints
            QApplication.processEvents()
        times.append((perf_counter() - began, thread_time() - used))
    wall, processor = map(median, zip(*times, strict=True))
    row(name, f"{1 / wall:.0f} frames a second", f"{1000 * processor:.0f} ms", "30 frames a second")


def gestures(window, length, on=""):
    """About the middle of a line of this `length`."""
    view, screen, middle = window.views.depth_view, window.windowHandle(), length / 2

    def place(x, z):
        return view.canvas.viewport().mapTo(window, view.pixel_of(x, z))

    def scroll(frame):
        turn = QPoint(0, 30 if frame % 20 < 15 else -30)
        spot, target = QPointF(view.pixel_of(middle, 1500)), view.canvas.viewport()
        held = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False
        QApplication.sendEvent(target, QWheelEvent(spot, target.mapToGlobal(spot), QPoint(), turn, *held))

    def drag(name, start, step):
        QTest.mouseMove(screen, start)
        pause(20)
        QTest.mousePress(screen, LEFT, pos=start)
        frame_rate(name + on, lambda frame: QTest.mouseMove(screen, start + step * (frame + 6)))
        QTest.mouseRelease(screen, LEFT, pos=start + step * (FRAMES + 5))
        settle(window)

    frame_rate("Hover" + on, lambda frame: QTest.mouseMove(screen, place(length * (5 + frame) / 50, 1500)))
    frame_rate("Zoom" + on, scroll)
    before = view.box.viewRange()
    drag("Pan", place(middle, 1500), QPoint(3, 0))
    assert view.box.viewRange() != before, "the drag did not pan"
    window.views.fit()
    pause(200)
    limit = window.workspace.scene.conversion.limit
    drag("Drag the limit", place(middle, float(limit.at(middle))), QPoint(0, -1))
    assert window.workspace.settings.limit != "auto", "the drag missed the limit"


def previews(window):
    """From each edit of a tied 20 km line until its preview is painted, and until its exact picture is."""
    sys.path.insert(0, str(Path(__file__).parents[1]))
    from layered_earths import random_drilled_earth

    workspace, inputs = window.workspace, random_drilled_earth(TIED_SEED, (20_000.0,))[1]
    scene = convert_and_draw(inputs, Settings(), workspace.view.layers, None, None, SILENT)
    workspace.add_line(LineEntry.first("Tied", scene))
    settle(window)
    picks, wells = inputs.velocity.content, inputs.wells

    def drag_pick(turn):
        index = len(picks) * (turn + 1) // 5
        workspace.try_pick(index, 1.02 * picks.velocity[index])

    def drag_top(turn):
        workspace.try_wells((with_top_at(wells[0], 1, wells[0].tops[1][1] + 2 * (turn + 1)), *wells[1:]))

    def switch_well(turn):
        workspace.change_line("Switch well", wells=switched(wells, turn, None, False))

    edits = {"drag a pick": drag_pick, "drag a top": drag_top, "switch wells off and on": switch_well}
    for name, edit in edits.items():
        times = []
        for turn in range(3):
            began, used, before = perf_counter(), process_time(), workspace.previews.shown
            edit(turn)
            while workspace.previews.worker.busy:
                QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
            for _ in range(2):
                QApplication.processEvents()
            shown = perf_counter() - began, process_time() - used
            assert workspace.previews.shown not in (None, before), "there was no preview"
            settle(window)
            times.append((*shown, perf_counter() - began))
        wall, processor, exact = np.median(times, axis=0)
        following = f" (exact {exact:.2f} s)" if edit is switch_well else ""
        row(
            f"Preview, tied 20 km: {name}",
            f"{1000 * wall:.0f} ms{following}",
            f"{1000 * processor:.0f} ms",
            "200 ms",
        )


def measure(window, folder):
    workspace = window.workspace
    stall(window, "load", lambda: window.open_files([folder / "line.sgy"]))
    workspace.change_settings(dz=10.0, zmax=6000.0)
    settle(window)
    for name, changes in CHANGES.items():
        new_picture(window, name, changes)
    stall(window, "load the image", lambda: window.open_files([folder / "image.sgy"], kind="image"))
    stall(window, "solve", lambda: workspace.change_settings(pick_error=0.9))
    gestures(window, 50_000.0)
    new_picture(window, "Stable limit, with the large image", [{"limit": "auto"}])
    window.session.path = folder / "line.imageray"
    stall(window, "project save", window.session.save.trigger)
    targets = {"velocity": folder / "depth.sgy", "image": folder / "image-depth.sgy"}
    stall(window, "export", lambda: workspace.export(targets))
    for suffix in FORMATS:
        stall(window, f"figure as {suffix}", partial(save_figure, window, folder / f"figure{suffix}"))


def save_figure(window, path):
    window.figures.output.save(window, path, partial(window.figures.figure, "Depth"), FORMATS)


def write_inputs(folder):
    """Their CDP numbers tie 10,000 image traces to the 4,001 of the velocity."""
    from lines import long_line

    def write(name, section, step):
        line = replace(section.line, cdp=1 + step * np.arange(len(section.line)))
        imageray.write(folder / name, replace(section, line=line))

    amplitudes = np.random.default_rng(0).standard_normal((10_000, 3000), np.float32)
    write("line.sgy", long_line(50), 5)
    write("image.sgy", imageray.make_section(amplitudes, spacing=5.0, dt=0.0006, kind="image"), 2)


def main(folder):
    subprocess.run([sys.executable, "-m", "imageray_app", "prepare"], check=True, capture_output=True)
    # In another process, so that this one has the engine still to load, as a user's has.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as other:
        other.submit(write_inputs, folder).result()
    print("| Window, 50 km | Measured | Processor time | Target |\n| --- | --- | --- | --- |")
    start_up(folder)
    with launch.offscreen_window() as window:
        measure(window, folder)
        previews(window)
    with launch.example_window("marine") as window:
        pause(200)
        gestures(window, window.workspace.scene.probe.length, ", with horizons and wells")


if __name__ == "__main__":
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    keep_freed_memory()  # as the command does
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
