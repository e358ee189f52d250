"""From a plan and the crews' logs to next year's planning tables."""
