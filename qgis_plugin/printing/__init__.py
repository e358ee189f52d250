"""PDF map books and crew sheets.

Call this on the main thread: QGIS 3.22 crashes on a projection that it first met on a thread which
has since ended. Every loop here lets QGIS answer the user.
"""
