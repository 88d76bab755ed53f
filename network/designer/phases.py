"""The shortest lines that give the same response.

A phase common to a coupler's inputs can be moved to its outputs, the phase on one lane of a through
tile likewise, and whatever reaches a port is taken up by its weight.
"""

from dataclasses import replace

import numpy as np

from chequer.network.designer.mesh import COUPLER, CROSSOVER, Meshes

TURN = 2 * np.pi


def shortened(mesh: Meshes) -> Meshes:
    """One trial, with its phases inside its window and every path as short as they allow."""
    carrying = mesh.carrying()[0][0]
    window = float(mesh.window[0])
    # Each carrying input is a line from one node to another. Node 0 is the elements; a coupler is
    # one node, and a through tile or a crossover is two.
    own = 1 + np.arange(carrying.size).reshape(carrying.shape)
    own = np.where(mesh.kind[0, ..., None] == COUPLER, own[..., :1], own)
    feeding = np.zeros_like(own)
    last = np.zeros((1, mesh.lanes), int)
    for row in range(mesh.rows):
        feeding[row] = mesh.pairs(last, row)[0]
        crossed = mesh.kind[0, row, :, None] == CROSSOVER
        mesh.pairs(last, row)[0] = np.where(crossed, own[row, :, ::-1], own[row])
    phase = mesh.phase[0].copy()
    moved = np.zeros(1 + carrying.size)  # the phase that each node passes from outputs to inputs
    if window >= np.pi:
        for row in range(mesh.rows):
            arriving = phase[row] - moved[feeding[row]]
            joined = (mesh.kind[0, row] == COUPLER) & carrying[row].all(axis=1)
            apart = ((arriving[:, 0] - arriving[:, 1] + np.pi) % TURN - np.pi) * joined
            phase[row] = np.minimum(np.stack([apart, -apart], axis=1), 0)
            moved[own[row][carrying[row]]] = (phase[row] - arriving)[carrying[row]]
    else:
        source, sink = feeding[carrying], own[carrying]
        lines = (phase[carrying] + window / 2 + np.pi) % TURN - np.pi - window / 2
        lines = np.clip(lines, -window, 0)
        # The largest moves that keep every line in the window: shortest paths, by Bellman–Ford.
        moved[1:] = np.inf
        for _ in moved:
            before = moved.copy()
            np.minimum.at(moved, sink, moved[source] - lines)
            np.minimum.at(moved, source, moved[sink] + lines + window)
            if np.allclose(before, moved, rtol=0, atol=1e-12):
                break
        phase[carrying] = np.clip(lines + moved[sink] - moved[source], -window, 0)
    return replace(mesh, phase=np.where(carrying, phase, 0)[None])
