"""What every layer may use: names, number formats, progress bars, safe writing and the project's folders."""
