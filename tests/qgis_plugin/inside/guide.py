"""From a messy table to a plan in the set-up window. test_guide.py lays out the folder."""

import hashlib
from pathlib import Path

from guiding import box, guide, open_guide, pick, press, settled, type_in
from qgis import utils
from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QApplication, QMessageBox
from stage import FOLDER, drawn, menu, picture, play, seen

HOME = FOLDER / "roads"
PLANNING = HOME / "Streets planning.gpkg"
LOCAL_FAIR = "Local asphalt, PCI 50 to 70"


def add(source, name):
    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(str(source), name))
    utils.iface.setActiveLayer(layer)
    return layer


def look(name):
    yield
    picture(name)
    window = guide() and guide().window
    seen[name] = {
        "files": sorted(path.name for path in HOME.iterdir() if "gpkg-" not in path.name),
        "sum": PLANNING.exists() and hashlib.sha256(PLANNING.read_bytes()).hexdigest(),
        "message": window and window.message.text(),
        "totals": window and window.data.totals.text(),
        "can save": window and window.save.isEnabled(),
    }


def from_the_table():
    add(HOME / "digs.geojson", "Water mains")
    add(HOME / "Streets.shp", "Streets")
    yield from open_guide()
    yield from look("unread")
    yield from pick("PCI", "SCORE_26")
    yield from pick("Width", "PVD")
    yield from pick("Width unit", "m")
    yield from look("in metres")
    yield from pick("Width unit", "ft")
    guide().window.data.findings.setCurrentIndex(1)
    yield from pick("class:<b>Prime", "arterial")
    yield from pick("Units", "US")
    yield from look("in feet")
    yield from type_in("That price", "38")
    yield from type_in(f"Price for {LOCAL_FAIR}", "cheap")
    yield from look("bad price")
    yield from type_in(f"Price for {LOCAL_FAIR}", "31.5")
    yield from pick("Treatment for Local asphalt, PCI 70", "Chip seal")
    yield from look("treatments")
    yield from type_in("Service life of Local", "24")
    yield from look("wear")
    press(guide().window.plan)
    yield from look("no budget")
    for name, text in (
        ("Yearly budget", "500k"),
        ("Years to plan", "2"),
        ("First year", "2027"),
        ("Possible cut", "30%"),
        ("Budget in 2028", "650k"),
        ("Chance of the cut in 2027", "0"),
    ):
        yield from type_in(name, text)
    yield from pick("Utility works", "Water mains")
    yield from look("money")
    press(guide().window.plan, PLANNING)
    yield from settled()
    yield from drawn()
    yield from look("planned")
    seen["groups"] = [group.name() for group in QgsProject.instance().layerTreeRoot().findGroups()]


def from_the_planning_file():
    budgets = add(f"{PLANNING}|layername=budgets", "Budgets")
    add(f"{PLANNING}|layername=sections", "Sections")
    yield from open_guide()
    seen["reopened"] = [box(name).text() for name in (f"Price for {LOCAL_FAIR}", "Budget in 2028")]
    yield from type_in("Yearly budget", "lots")
    yield from look("bad budget")
    yield from type_in("Yearly budget", "1M")
    press(guide().window.save)
    press(guide().window.cancel)
    yield from look("stopped")
    QTimer.singleShot(
        300, lambda: QApplication.activeModalWidget().button(QMessageBox.Discard).click()
    )
    press(guide().window.cancel)
    yield from look("discarded")
    yield from open_guide()
    yield from type_in("Yearly budget", "2M")
    press(guide().window.save)
    yield from settled()
    yield from look("saved again")
    seen["budgets on the map"] = max(row["budget"] for row in budgets.getFeatures())


def from_the_sample_town():
    """Its one layer is all that holds its file, and QGIS closes such a file late."""
    press(guide().window.cancel)
    QgsProject.instance().clear()
    menu()["Open sample town"].trigger()
    yield from drawn()
    yield from open_guide()
    yield from type_in("Yearly budget", "2M")
    press(guide().window.save)
    yield from settled()
    yield from look("town saved")
    utils.unloadPlugin("pavemr")
    yield
    children = Path("/proc/self/task").glob("*/children")
    seen["engines"] = [child for each in children for child in each.read_text().split()]


def steps():
    utils.iface.mainWindow().setGeometry(0, 0, 1500, 950)
    QApplication.setAttribute(Qt.AA_DontUseNativeDialogs)
    yield from from_the_table()
    yield from from_the_planning_file()
    yield from from_the_sample_town()


QTimer.singleShot(500, lambda: play(steps(), pause=50))
