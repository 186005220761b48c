"""The search for a machine that meets a rating."""
