"""The federal orders' pricing rules (7 CFR 1000.50), for the milk model and the forecast model alike."""
