"""The report for a council: one self-contained page, and the work list as a workbook."""
