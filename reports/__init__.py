"""One folder a paper: its headline, tables and charts. Words and pictures, no economics."""
