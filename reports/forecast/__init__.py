"""Headlines, tables and charts of the dairy forecasts."""
