"""Plan files, styles, reports and crew packages."""
