"""From a mesh to a field."""
