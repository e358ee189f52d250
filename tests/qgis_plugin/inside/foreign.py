"""Scenes in which the plugin meets the ways of Windows, macOS or QGIS 4."""

import json
import os
import tempfile
from contextlib import ExitStack
from pathlib import Path, PureWindowsPath
from unittest import mock

from qgis.core import (
    QgsApplication,
    QgsAuthMethodConfig,
    QgsNetworkAccessManager,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsSettings,
)
from qgis.PyQt.QtNetwork import QNetworkProxy
from session import run


def candidates(platform, home, variables):
    from pavemr.engine.interpreters import candidates

    found = candidates(platform, json.loads(variables), Path(home), Path(home, "QGIS.app/Python"))
    return [path.relative_to(home).as_posix() for path in found if path.is_relative_to(home)]


def choice_of_python(platform, folder):
    """The names of the folder's Pythons in the order that set-up tries them, or its refusal."""
    from pavemr.engine import interpreters

    found = sorted(Path(folder).iterdir())
    with (
        mock.patch.object(interpreters, "candidates", return_value=found),
        mock.patch.object(interpreters, "sys", mock.Mock(platform=platform, base_prefix="")),
    ):
        try:
            usable = interpreters.usable_pythons(None, None, QgsProcessingFeedback())
        except QgsProcessingException as error:
            return str(error)
    return [each.path.name for each in usable]


def share_dll_folder(environment, prefix):
    from pavemr.engine.install import share_dll_folder

    share_dll_folder(Path(environment), Path(prefix), QgsProcessingFeedback())


def copy_from_a_share(file, copy):
    """Copy a planning file whose path reads as that of a server. Linux takes // for /."""
    from pavemr.layers.sources import _copy_database

    _copy_database(PureWindowsPath(f"/{file}"), Path(copy), QgsProcessingFeedback())


def check_with_windows_folders(roads, folder, access):
    """Run Check data where folders behave as on Windows, and return the modes asked of them.

    There `tempfile` tries again after “access denied”, two billion times.
    """
    make, modes = os.mkdir, []

    def mkdir(path, mode=0o777):
        if Path(path).parent == Path(folder):
            modes.append(mode)
            assert len(modes) < 100, "It would hang."
            if access == "denied":
                raise PermissionError(13, "Access is denied")
        make(path, mode)

    windows = mock.Mock(wraps=os, mkdir=mkdir, path=os.path, W_OK=os.W_OK)
    windows.name = "nt"
    with mock.patch("os.mkdir", mkdir), mock.patch.object(tempfile, "_os", windows):
        outcome = run("pavemr:check", INPUT=roads, OUTPUT=f"{folder}/check.gpkg")
    return {"error": outcome.error, "modes": modes}


def check_while_the_output_is_open(roads, output, since):
    """Run Check data while a program holds the old output, `since` the start or the first stage."""
    with ExitStack() as program:
        held = [program.enter_context(Path(output).open("rb"))] if since == "start" else []

        def hold(feedback):
            if feedback.stages and not held:
                held.append(program.enter_context(Path(output).open("rb")))

        outcome = run("pavemr:check", hold, INPUT=roads, OUTPUT=output)
    return {"error": outcome.error, "stages": outcome.feedback.stages}


def proxies():
    """pip's proxy with a plain login, a stored login, and settings under names of another QGIS."""
    from pavemr.engine.proxy import proxy_variables

    network, settings, seen = QgsNetworkAccessManager.instance(), QgsSettings(), {}

    def configure(name, **values):
        settings.remove("proxy")
        for key, value in values.items():
            settings.setValue(f"proxy/{key}", value)
        network.setupDefaultProxyAndCache()
        seen[name] = proxy_variables()

    server = {"proxyEnabled": True, "proxyType": "HttpProxy", "proxyHost": "127.0.0.1"}
    configure("plain", **server, proxyPort=3128, proxyUser="TOWN\\ann", proxyPassword="a@b:c")
    logins, login = QgsApplication.authManager(), QgsAuthMethodConfig("Basic")
    logins.setMasterPassword("for this test", True)
    login.setName("Proxy")
    login.setConfigMap({"username": "bo", "password": "made up"})
    _, login = logins.storeAuthenticationConfig(login)
    configure("stored", **server, proxyPort=3128, authcfg=login.id())
    configure("off")
    # QGIS 4 has none of the old keys, and hands its network manager the proxy all the same.
    proxy = QNetworkProxy(QNetworkProxy.HttpProxy, "127.0.0.1", 8080)
    network.setFallbackProxyAndExcludes(proxy, [], [])
    seen["renamed"] = proxy_variables()
    configure("off")
    return seen
