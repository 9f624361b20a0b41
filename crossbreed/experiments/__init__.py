"""Studies, statistics, tuning, plots and reports."""
