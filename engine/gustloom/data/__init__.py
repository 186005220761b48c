"""Series and tables in, results out."""
