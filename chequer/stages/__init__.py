"""The stages of a build, in the order that `chequer.flow` gives."""
