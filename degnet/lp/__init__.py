"""Cutting-plane linear programs, with one separator per family of cuts."""
