"""A study's YAML file: read, validated, and expanded into runs."""
