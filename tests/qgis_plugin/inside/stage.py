"""What a script needs to act as the user of the desktop program, a step at a time."""

import faulthandler
import json
import os
import sys
import time
import traceback
from pathlib import Path

from locks import lock_open_files
from qgis import utils
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

FOLDER = Path(os.environ["FOLDER"])
STUCK_SECONDS = int(os.environ.get("STUCK_SECONDS", 120))
seen = {"errors": []}
faulthandler.enable(sys.__stderr__)
lock_open_files()


def picture(name):
    QApplication.primaryScreen().grabWindow(0).save(str(FOLDER / f"{name}.png"))


def menu():
    menus = [a.menu() for a in utils.iface.pluginMenu().actions() if a.text() == "&PaveMR"]
    return {action.text(): action for each in menus for action in each.actions()}


def until(holds, seconds=300):
    end = time.monotonic() + seconds
    yield
    while not holds():
        assert time.monotonic() < end, "It took too long."
        yield


def drawn():
    yield
    yield from until(lambda: not utils.iface.mapCanvas().isDrawing())


def choose(box, text):
    place = box.findText(text, Qt.MatchStartsWith)
    assert place >= 0, [box.itemText(k) for k in range(box.count())]
    box.setCurrentIndex(place)
    box.activated.emit(place)


def click_street(layer, section_id):
    canvas = utils.iface.mapCanvas()
    line = next(f for f in layer.getFeatures() if f["section_id"] == section_id).geometry()
    middle = line.interpolate(line.length() / 2).asPoint()
    spot = canvas.getCoordinateTransform().transform(
        canvas.mapSettings().layerToMapCoordinates(layer, middle)
    )
    QTest.mouseClick(canvas.viewport(), Qt.LeftButton, pos=QPoint(round(spot.x()), round(spot.y())))


def cells(table):
    items = map(table.topLevelItem, range(table.topLevelItemCount()))
    return [[item.text(k) for k in range(table.columnCount())] for item in items]


def note_error(*error):
    seen["errors"].append(traceback.format_exception(*error))
    traceback.print_exception(*error, file=sys.__stderr__)


def play(script, pause=150):
    """Take a step after each pause, so that QGIS goes on drawing and running in between."""
    sys.excepthook = note_error
    faulthandler.dump_traceback_later(STUCK_SECONDS, exit=True, file=sys.__stderr__)
    try:
        next(script)
    except Exception as end:
        seen["failure"] = None if isinstance(end, StopIteration) else traceback.format_exc()
        picture("last")
        (FOLDER / "seen.json").write_text(json.dumps(seen))
        QgsProject.instance().clear()
        os._exit(0)
    QTimer.singleShot(pause, lambda: play(script, pause))
