import threading
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt

from imageray.display import amplitudes
from imageray.formats import read, write

_CONTROL = Qt.KeyboardModifier.ControlModifier


@pytest.fixture
def imaged(user, line_files, tmp_path):
    """The image is noise with an RMS of 4, so that an AGC that did nothing would show."""
    image = read(line_files[1])
    write(tmp_path / "loud.sgy", replace(image, values=4 * image.values))
    user.drop(line_files[0], tmp_path / "loud.sgy")
    for view in (user.views.time_view, user.views.depth_view):
        user.choose(view.layers, f"{view.domain}-image")
    return user


def test_agc_is_computed_in_the_background_for_display_only(imaged, monkeypatch):
    threads, balanced = set(), amplitudes.balanced
    monkeypatch.setattr(
        amplitudes, "balanced", lambda *given: threads.add(threading.current_thread()) or balanced(*given)
    )
    scene = imaged.workspace.scene
    imaged.press(Qt.Key.Key_G, _CONTROL)
    imaged.wait()
    assert threads
    assert threading.main_thread() not in threads
    assert imaged.workspace.scene is scene
    for view in (imaged.views.time_view, imaged.views.depth_view):
        values = view.raster.values
        assert view.raster is not scene.rasters[view.layer]
        assert np.nanmean(values[values != 0] ** 2) == pytest.approx(1, rel=0.05)
        assert view.colour_bar.axis.labelText == "Amplitude after AGC"
    imaged.press(Qt.Key.Key_G, _CONTROL)
    assert view.raster is scene.rasters[view.layer]


def test_a_cancelled_agc_is_switched_off(imaged):
    imaged.window.commands.agc.trigger()
    imaged.workspace.cancel()
    assert not imaged.window.commands.agc.isChecked()


def test_gain_clip_and_window_are_typed_and_checked(imaged):
    imaged.window.commands.image_display.trigger()
    dialog = imaged.dialog()
    imaged.type(dialog.gain.edit, 2, enter=False)
    imaged.type(dialog.clip.edit, 120)
    assert dialog.complaint.text() == "Clip must be from 50 to 100 %."
    imaged.type(dialog.clip.edit, 68.27, enter=False)  # one standard deviation of the noise
    imaged.click(dialog.apply)
    imaged.wait()
    assert imaged.views.time_view.colour_bar.levels == pytest.approx((-2, 2), rel=0.03)
    imaged.click(dialog.agc)
    imaged.type(dialog.length.edit, 200)
    imaged.wait()
    assert imaged.workspace.view.agc_window == pytest.approx(0.1)


def test_each_layer_keeps_its_own_colour_map(opened):
    view = opened.views.depth_view
    usual = view.picture.lut.copy()
    opened.press(Qt.Key.Key_4, _CONTROL)
    opened.choose(opened.dialog().maps, "grey")
    opened.click(opened.dialog().confirm)
    assert view.picture.lut[[0, -1], :3].tolist() == [[255] * 3, [0] * 3]
    assert not opened.workspace.view.levels
    opened.choose(view.layers, "vertical-dix")
    opened.wait()
    assert np.array_equal(view.picture.lut, usual)
    opened.workspace.change_view(colour_maps={"vertical-dix": "no such map"})
    assert np.array_equal(view.picture.lut, usual)


def test_exaggeration_holds_through_a_resize_and_gives_way_to_true_scale(opened):
    box, commands = opened.views.depth_view.box, opened.window.commands
    opened.press(Qt.Key.Key_2, _CONTROL)
    opened.type(opened.dialog().factor.edit, 3)
    opened.window.resize(1200, 700)
    opened.wait()
    assert np.divide(*box.viewPixelSize()) == pytest.approx(3, rel=0.01)
    assert commands.exaggeration.iconText() == "VE 3.0"
    commands.true_scale.trigger()
    assert opened.views.depth_view.exaggeration == pytest.approx(1, rel=0.01)
    commands.exaggeration.trigger()
    opened.click(opened.dialog().free)
    assert box.viewRange()[0] == pytest.approx([0, 8000])


def test_feet_and_metres_follow_the_command_and_the_panel(opened):
    opened.press(Qt.Key.Key_M, _CONTROL | Qt.KeyboardModifier.ShiftModifier)
    opened.wait()
    assert opened.views.depth_view.down.labelText == "Depth (ft)"
    opened.choose(opened.panel.unit, "m")
    opened.wait()
    assert not opened.window.commands.feet.isChecked()


def test_a_step_of_a_pan_is_painted_once(opened, monkeypatch):
    view, paints = opened.views.time_view, []
    opened.qtbot.wait(50)
    monkeypatch.setattr(view.limit, "_handles", lambda: paints.append(1) or [])
    view.box.setXRange(1000, 5000, padding=0)
    opened.qtbot.wait(50)
    assert len(paints) == 1


def test_a_drag_is_drawn_coarsely_and_then_sharpened(opened):
    view = opened.views.depth_view
    view.box.setXRange(2000, 4000, padding=0)
    sharp = view.picture.image.shape
    opened.drag(view, (3000, 300), (2500, 300))
    assert view.picture.image.shape < sharp
    opened.qtbot.waitUntil(lambda: view.picture.image.shape == sharp)


def test_a_pan_carries_the_cursor_along_and_it_follows_the_pointer_afterwards(opened):
    view = opened.views.depth_view
    view.box.setXRange(2000, 4000, padding=0)
    opened.drag(view, (3000, 300), (2500, 300))
    assert view.box.viewRange()[0][0] == pytest.approx(2500, abs=20)
    assert view.marker.getData()[0] == pytest.approx([3000], abs=20)
    opened.hover(view, (3900, 300))
    assert view.marker.getData()[0] == pytest.approx([3900], abs=20)


def test_export_is_reached_by_its_keys_from_a_field(opened):
    opened.type(opened.panel.limit_depth.edit, 1500)
    opened.press(Qt.Key.Key_E, _CONTROL)
    assert opened.dialog().folder.isVisible()


def test_a_low_plot_does_not_clip_its_title(opened):
    profile = opened.views.profile
    opened.reach(profile)
    profile.setFixedHeight(170)
    opened.qtbot.waitUntil(lambda: profile.down.label.scale() < 1)
    assert profile.down.label.sceneBoundingRect().top() > -4


def test_legends_lie_under_their_plots_and_the_sections_stay_in_line(opened):
    views = opened.views
    views.time_view.legend.list_items({f"Entry {number}": None for number in range(30)}, "many")
    for pane in (*views.sections, views.profile, views.stability):
        opened.reach(pane)
        opened.qtbot.wait(20)
        key = pane.legend.sceneBoundingRect()
        assert pane.box.sceneBoundingRect().bottom() - 1 < key.top() < key.bottom() <= pane.canvas.height()
        time, depth = (view.box.sceneBoundingRect() for view in views.sections)
        assert (time.left(), time.right()) == (depth.left(), depth.right())
