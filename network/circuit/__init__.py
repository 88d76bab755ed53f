"""Real networks as S-parameters: joining them, their errors, and fitting them to Φ."""
