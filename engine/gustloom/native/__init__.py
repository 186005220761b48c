"""Python functions compiled to native code over shared memory, and the cache of that code."""
