"""The plugins that ship with Gustloom. Each uses only the engine's public names, and none imports another."""
