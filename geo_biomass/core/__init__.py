"""Figures, findings, results, errors and units. Every other folder may import these."""
