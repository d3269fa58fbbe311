"""Findings as sheets of live formulas. Each formula is worked out here too, and held against its figure."""
