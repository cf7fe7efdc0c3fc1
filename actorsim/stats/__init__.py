"""Tallies, time averages, intervals, warm-up and batch means."""
