"""Farm entry and exit under a tradable quota, after Kersting, Hüttel and Odening (2015)."""
