"""What the user sees: fields, units, help."""
