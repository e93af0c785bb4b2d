"""Headlines, tables and charts of the state trade model."""
