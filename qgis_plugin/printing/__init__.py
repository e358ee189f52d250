"""PDF map books and crew sheets, drawn without the project and so on any thread."""
