"""Times the year slider on plan.gpkg, for benchmarks/year_switch.py."""

import time
from functools import partial

from qgis import utils
from qgis.PyQt.QtCore import QEventLoop, QTimer
from stage import FOLDER, choose, drawn, play, seen

canvas = utils.iface.mapCanvas()


def seconds_to_draw(action):
    loop, began = QEventLoop(), time.perf_counter()
    canvas.mapCanvasRefreshed.connect(loop.quit)
    action()
    loop.exec()
    return time.perf_counter() - began


def steps():
    utils.iface.mainWindow().setGeometry(0, 0, 1500, 950)
    review = utils.plugins["pavemr"].review
    review.open(FOLDER / "plan.gpkg")
    yield from drawn()
    slider, maps, seen["seconds"] = review.panel.year, review.panel.map, {}
    years = range(slider.minimum(), slider.maximum() + 1)
    for title in [maps.itemText(k).partition(":")[0] for k in range(maps.count())]:
        choose(maps, title)
        switches, redraws = seen["seconds"][title] = [], []
        for year in [*years[1:], years[0]] * 3:
            yield from drawn()
            switches.append(seconds_to_draw(partial(slider.setValue, year)))
            yield from drawn()
            redraws.append(seconds_to_draw(canvas.redrawAllLayers))


QTimer.singleShot(500, lambda: play(steps()))
