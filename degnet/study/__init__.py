"""Studies: from one YAML file to jobs, verified Parquet tables and a report."""
