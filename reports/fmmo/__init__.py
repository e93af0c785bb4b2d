"""Headlines, tables and charts of the milk marketing order model."""
