"""Showing and saving a result: text, files, the report, the workbook and maps."""
