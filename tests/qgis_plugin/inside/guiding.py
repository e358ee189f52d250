"""Fills in the set-up window as a user would, finding each box by the name that it shows."""

from qgis import utils
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QLineEdit, QWidget
from stage import choose, menu, until


def guide():
    return utils.plugins["pavemr"].guide


def settled():
    yield from until(lambda: not (guide() and (guide().is_checking or guide().is_working)), 600)


def open_guide():
    menu()["Set up a plan…"].trigger()
    guide().window.move(230, 110)
    yield from settled()


def box(name):
    """The box whose name starts so, with its page brought to the front."""
    window = guide().window
    for page in window.pages:
        named = [w for w in page.findChildren(QWidget) if w.accessibleName().startswith(name)]
        if named:
            window.tabs.setCurrentWidget(page)
            return min(named, key=lambda widget: len(widget.accessibleName()))
    raise LookupError(name)


def type_in(name, text):
    found = box(name)
    found.setFocus()
    found.selectAll()
    QTest.keyClicks(found, text) if text else QTest.keyClick(found, Qt.Key_Delete)
    QTest.keyClick(found, Qt.Key_Return)
    yield from settled()


def pick(name, text):
    found = box(name)
    choose(getattr(found, "box", found), text)
    yield from settled()


def press(button, file=None):
    """`file` answers the file dialog that the button opens."""

    def answer():
        name = QApplication.activeModalWidget().findChild(QLineEdit, "fileNameEdit")
        name.setText(str(file))
        QTest.keyClick(name, Qt.Key_Return)

    assert button.isEnabled(), guide().window.message.text()
    if file:
        QTimer.singleShot(300, answer)
    button.click()
