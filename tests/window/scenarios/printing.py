"""What a TechDraw page shows once FreeCAD has drawn it."""

import numpy as np
import TechDrawGui  # noqa: F401
import user
from PySide import QtCore, QtGui, QtWidgets

_PIXELS_A_MM = 10

# Debian's FreeCAD 1.0 lacks two of TechDraw's fonts, and says so when TechDraw is loaded.
assert all("failed to load font" in line for line in user.reported().splitlines())


def check_page(page, name):
    """Each balloon's tip is a dot of TechDraw's own. A line of the picture must run under it, which
    it does only if this FreeCAD draws the picture at its true size and place."""
    page.ViewObject.show()
    user.wait(0.3)
    area = user.window.findChild(QtWidgets.QMdiArea).currentSubWindow()
    image = QtGui.QImage(297 * _PIXELS_A_MM, 210 * _PIXELS_A_MM, QtGui.QImage.Format_RGB32)
    image.fill(QtGui.QColor("white"))
    painter = QtGui.QPainter(image)
    # The scene counts in tenths of a millimetre, up from the page's lower left corner.
    paper = QtCore.QRectF(0, -2100, 2970, 2100)
    area.findChild(QtWidgets.QGraphicsView).scene().render(painter, QtCore.QRectF(), paper)
    painter.end()
    image.save(f"{name}-drawn.png")
    blue, _, red, _ = np.array(image.constBits()).reshape(image.height(), -1, 4).T.astype(int)
    is_line = blue - red > 100
    balloons = [view for view in page.Views if view.TypeId == "TechDraw::DrawViewBalloon"]
    assert balloons
    for balloon in balloons:
        view = balloon.SourceView
        x = round((view.X + balloon.OriginX).Value * _PIXELS_A_MM)
        y = round((210 - (view.Y + balloon.OriginY).Value) * _PIXELS_A_MM)
        assert max(red[x, y], blue[x, y]) < 80, f"balloon {balloon.Text} is not drawn"
        assert is_line[x - 12 : x + 12, y - 12 : y + 12].any(), f"balloon {balloon.Text} misses"
