"""The chequered topology, its response, the designer and the cascade. Knows no millimetres."""
