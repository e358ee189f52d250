"""Cancelling, and reaching the project safely from the thread that an algorithm runs on."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from qgis.core import QgsFeedback, QgsProcessingException
from qgis.PyQt.QtCore import QCoreApplication, QObject, Qt, QThread, pyqtSignal, pyqtSlot

Result = TypeVar("Result")

POLL_SECONDS = 0.05
CANCELLED = "Cancelled. Nothing was changed."


def stop_if_cancelled(feedback: QgsFeedback) -> None:
    # Batch mode runs on the main thread, where a click on Cancel waits in the event queue.
    if _is_main_thread():
        QCoreApplication.processEvents()
    if feedback.isCanceled():
        raise QgsProcessingException(CANCELLED)


def on_main_thread(task: Callable[[], Result], feedback: QgsFeedback) -> Result:
    """Do `task` where the project's layers live, and wait for it.

    `prepareAlgorithm` and `postProcessAlgorithm` would not do: in a model they too may run on a
    worker thread, and the second is skipped after a cancel.
    """
    if _is_main_thread():
        return task()
    future: Future[Result] = Future()
    _COURIER.posted.emit(task, future)
    while not wait([future], POLL_SECONDS).done:
        if feedback.isCanceled() and future.cancel():
            raise QgsProcessingException(CANCELLED)
    return future.result()


def _is_main_thread() -> bool:
    return bool(QThread.currentThread() == QCoreApplication.instance().thread())


class _Courier(QObject):
    posted = pyqtSignal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self.posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @pyqtSlot(object, object)
    def _deliver(self, task: Callable[[], Any], future: Future[Any]) -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(task())
            except Exception as error:
                future.set_exception(error)


_COURIER = _Courier()
