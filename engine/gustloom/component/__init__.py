"""The contract: fields, units, tasks, models, hooks and the registry."""
