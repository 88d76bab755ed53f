"""From Φ and the limits to a network.

`design` splits Φ into `groups`; `search` finds the fewest rows from random `starts` or a
`construction`; `pruning` removes couplers; `narrowing` and `phases` tighten the rest; `assembly`
makes the `Network`. All of them work on a `mesh`, towards a `target`, through the `solver`:
`marquardt` for a small Φ, and for a large one `quasi_newton`, with its compiled `kernels`.
"""
