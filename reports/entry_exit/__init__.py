"""Headlines, tables and charts of the entry and exit model."""
