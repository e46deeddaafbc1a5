"""The published approximation algorithms, one theorem to a file."""
