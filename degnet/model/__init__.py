"""Frozen data: instances, penalties and results."""
