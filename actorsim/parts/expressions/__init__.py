"""Expressions while a model runs: trees of small compiled terms."""
