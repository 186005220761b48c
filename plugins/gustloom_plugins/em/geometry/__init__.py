"""From outlines and files to a mesh."""
