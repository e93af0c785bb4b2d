"""State-level farm trade, after Balistreri, Rutherford and Zahniser. The algebra is in equations.py and shocks.py."""
