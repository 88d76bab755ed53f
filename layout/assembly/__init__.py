"""From a plan to a whole board."""
