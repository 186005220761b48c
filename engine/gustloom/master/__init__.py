"""The co-simulation master: its plan, its compiled loop and the driver round it."""
