"""A planar full-wave solver: the method of moments for top copper on a grounded laminate.

problem  boards        what is solved
sizes  sheet           how fine the cells are, and the thin sheet that stands for real copper
outline  mesh  leads   the cells
basis  model           the unknowns
green                  the laminate's kernels
near  integrals  far   the operator
krylov  system         one frequency
limits  cache  jobs    what can be solved, and where
rational  solver       the band, and the way in
radiation  picture     what the currents show
"""
