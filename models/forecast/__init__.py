"""USDA's quarterly dairy forecasting model (ERS Technical Bulletin 1932). The specification is in model.py."""
