"""A signal-passing actor simulator."""
