"""Keeps an import of release 0.1 working."""

from chequer.synthesis.methods.job import Job as Job
