"""Meshing for openEMS, running it as a separate program, and reading its probes."""
