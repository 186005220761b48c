"""What the user sees: fields, units and help."""
