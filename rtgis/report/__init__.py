"""The PDF report, the spreadsheets, and the folder that holds them with the maps."""
