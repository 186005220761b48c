"""The five machines of the report, as tasks."""
