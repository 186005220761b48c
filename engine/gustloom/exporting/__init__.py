"""Turns components and simulations into what an exporter needs."""
