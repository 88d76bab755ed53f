"""The ways of choosing Φ, from spec to result. Each module has `solve(section, job) -> Outcome`.

Its table is in `chequer.spec.methods`, and its mathematics in `chequer.synth`.
"""
