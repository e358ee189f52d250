"""The proxy of QGIS' network options, for pip."""

from __future__ import annotations

from urllib.parse import quote

from qgis.core import QgsNetworkAccessManager
from qgis.PyQt.QtNetwork import QNetworkProxy

HTTP = (QNetworkProxy.ProxyType.HttpProxy, QNetworkProxy.ProxyType.HttpCachingProxy)


def proxy_variables() -> dict[str, str]:
    """The variable that sends pip through QGIS' HTTP proxy, if it has one. Main thread only.

    QGIS is asked for the proxy that it uses itself, because the settings' names differ between
    versions, and the login may be kept in its authentication database.
    """
    proxy = QgsNetworkAccessManager.instance().fallbackProxy()
    if proxy.type() not in HTTP or not proxy.hostName():
        return {}
    login = ":".join(quote(part, safe="") for part in (proxy.user(), proxy.password()))
    server = f"{proxy.hostName()}:{proxy.port() or 80}"
    return {"PIP_PROXY": f"http://{login}@{server}" if proxy.user() else f"http://{server}"}
