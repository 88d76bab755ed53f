"""A planar full-wave solver: the method of moments for top copper on a grounded laminate.

In the order of the work:

    problem  boards                       what is solved
    sizes  statics  sheet                 the cells' sizes, and the sheet that stands for copper
    outline  mesh  leads  basis  model    the cells and the unknowns
    green  split                          the laminate's kernels
    sources  integrals  near  lumped  far the operator
    krylov  system  frequency             one frequency
    limits  cache  jobs  rational         what can be solved, where, and a whole band
    solver                                the way in
    currents  radiation  picture          what the currents show
"""
