"""States the equations of each joint type and of each requirement as sums of gauges."""
