"""What an experiment found: estimates, comparisons, warnings, tables and exports."""
