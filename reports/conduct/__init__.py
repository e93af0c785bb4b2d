"""Headlines, tables and charts of the market conduct model."""
