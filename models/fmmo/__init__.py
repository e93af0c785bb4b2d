"""Hanon, Mérel and Sumner, "The Geographic Footprint of U.S. Dairy Policy". Start with equations.py."""
