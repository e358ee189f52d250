"""The public functions, one module for each job. Import them from `pavemr_gis`."""
