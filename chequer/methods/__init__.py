"""Keeps imports of release 0.1 working. The methods are in `chequer.synthesis.methods`."""
