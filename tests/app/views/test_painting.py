"""What is done to paint quickly must not change the picture."""

import numpy as np
import pyqtgraph as pg
import pytest
from PySide6.QtCore import QPoint, QRectF, Qt
from PySide6.QtGui import QImage, QPainter, QPicture
from PySide6.QtTest import QTest

from imageray.display.rasters import Raster
from imageray.numerics.grids import Axis
from imageray.units import Quantity
from imageray_app.features.figures.section_picture import SectionPicture
from imageray_app.views.axes import UnitAxis
from imageray_app.views.pane import Marks, Pane, pen
from imageray_app.views.washed_item import WashedItem


@pytest.fixture
def pane(qtbot):
    pane = Pane("Test")
    qtbot.addWidget(pane)
    pane.canvas.setBackground("white")
    pane.resize(500, 400)
    pane.show()
    pane.box.setRange(xRange=(0, 100), yRange=(0, 100), padding=0)
    qtbot.wait(20)
    return pane


def _colours(picture):
    picture = picture.convertToFormat(QImage.Format.Format_RGB32)
    return np.frombuffer(picture.constBits(), np.uint8).reshape(picture.height(), -1, 4).astype(int)


def _on_screen(pane):
    """As it was left by the paints so far. A widget's own grab would paint it afresh."""
    QTest.qWait(20)
    return _colours(pane.screen().grabWindow(pane.winId()).toImage())


def _quarters(values, start, quantity):
    """Four flat blocks over a square of side 60."""
    blocks = np.kron(np.array(values, np.float32), np.ones((50, 50), np.float32))
    return Raster(
        blocks, np.linspace(start, start + 60, 100), Axis(start, 60 / 99, 100), quantity, (0, 1), None
    )


@pytest.mark.parametrize("opacity", [1, 0.4])
def test_the_table_of_blends_gives_the_colours_of_painting_each_layer_in_turn(pane, opacity):
    """Each of the two has nulls, and a part that the other does not reach."""
    item = pane.add(WashedItem(pane.box))
    item.set_raster(_quarters([[0.1, 0.4], [np.nan, 0.9]], 0, Quantity.VELOCITY))
    item.lay_over(_quarters([[0.2, np.nan], [0.8, 0.6]], 20, Quantity.AMPLITUDE), (0, 1), opacity)
    shown = _colours(pane.canvas.grab().toImage())
    painted = _colours(SectionPicture.of([item], pane.box.viewRange(), QRectF(0, 0, 50, 50)).blended())
    places = [(x, z) for x in (10, 25, 40, 55, 70, 90) for z in (10, 25, 40, 55, 70, 90)]
    for x, z in places:
        pixel = pane.pixel_of(x, z)
        assert shown[pixel.y(), pixel.x()] == pytest.approx(painted[z, x], abs=3), (x, z)
    assert len({tuple(painted[z, x]) for x, z in places}) > 10


def test_a_change_of_the_images_strength_or_range_is_shown(pane):
    item, image = pane.add(WashedItem(pane.box)), _quarters([[0.2] * 2] * 2, 0, Quantity.AMPLITUDE)
    item.set_raster(_quarters([[0.5] * 2] * 2, 0, Quantity.VELOCITY))
    seen = []
    for look in [(None,), (image, (0, 1), 1), (image, (0, 1), 0.5), (image, (-1, 1), 0.5), (None,)]:
        item.lay_over(*look)
        seen.append(_on_screen(pane).sum())
    assert len(set(seen)) == 4
    assert seen[0] == seen[-1]


def test_curves_and_marks_that_are_emptied_are_rubbed_out(pane):
    curve, marks = pane.add_curve(pen("red", 3)), pane.add(Marks(size=12, brush="blue"))
    blank = _on_screen(pane)
    for item, empty in ((curve, lambda: curve.setData([], [])), (marks, marks.clear)) * 2:
        item.setData([20, 70], [30, 60])
        assert (_on_screen(pane) != blank).any()
        empty()
        assert (_on_screen(pane) == blank).all()


def test_a_curve_with_no_piece_to_draw_survives_a_drag(pane):
    blank = _on_screen(pane)
    pane.add_curve(pen("black", 3)).setData(np.arange(100.0), np.where(np.arange(100) % 2, np.nan, 50))
    pane.box.rest.start(60_000)
    assert (_on_screen(pane) == blank).all()


def test_a_long_curve_looks_as_it_would_with_all_its_points_once_a_drag_is_over(pane, qtbot):
    x = np.linspace(0, 100, 3000)
    z = np.where(abs(x - 60) < 5, np.nan, 50 + 30 * np.sin(x / 9))
    whole = pane.add(pg.PlotCurveItem(x, z, pen=pen("black", 3), antialias=True, connect="finite"))
    whole.hide()
    curve, viewport = pane.add_curve(pen("black", 3)), pane.canvas.viewport()
    curve.setData(x, z)
    QTest.mousePress(viewport, Qt.MouseButton.LeftButton, pos=QPoint(200, 200))
    pane.box.setRange(xRange=(10, 90), padding=0)
    assert pane.box.is_hurried
    hurried = _colours(pane.canvas.grab().toImage())
    QTest.mouseRelease(viewport, Qt.MouseButton.LeftButton, pos=QPoint(200, 200))
    qtbot.waitUntil(lambda: not pane.box.is_hurried)
    thinned = _on_screen(pane)
    curve.hide()
    whole.show()
    assert np.abs(_on_screen(pane) - thinned).max() < 40
    inked = [(own < 128).any(axis=2) for own in (hurried, _colours(pane.canvas.grab().toImage()))]
    assert (inked[0] != inked[1]).sum() < 0.2 * inked[1].sum()


@pytest.mark.parametrize("side", ["left", "right", "top", "bottom"])
@pytest.mark.parametrize("span", [(0, 3000), (12.3, -4.56)])
def test_an_axis_puts_its_ticks_and_numbers_where_pyqtgraph_would(pane, side, span):
    axis = UnitAxis(side)
    pane.canvas.scene().addItem(axis)
    axis.setGeometry(QRectF(0, 0, 300, 300))
    axis.setRange(*span)
    picture = QPicture()
    with QPainter(picture) as painter:
        own, theirs = axis.generateDrawSpecs(painter), pg.AxisItem.generateDrawSpecs(axis, painter)

    def numbers(line, ticks, texts):
        points = [point for _, *ends in (line, *ticks) for point in ends]
        return [point.toTuple() for point in points + [place.center() for place, _, _ in texts]]

    assert [text[1:] for text in own[2]] == [text[1:] for text in theirs[2]] != []
    np.testing.assert_allclose(numbers(*own), numbers(*theirs), atol=0.5)
