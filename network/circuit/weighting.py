"""Port weights for a stack of responses.

A stack is (..., frequency, M, N). Weights are either recomputed at each frequency, or fixed at one
of them. Fixed weights still get one complex factor for each frequency: a gain and a delay that all
ports share change no pattern.
"""

from collections.abc import Callable

import numpy as np

from chequer.arrays import Complex

Pullback = Callable[[Complex], Complex]
"""From a real cost's slope in a result to its slope in the argument. A slope is ∂/∂re + j ∂/∂im."""


def weighted(
    responses: Complex, phi: Complex, mixed: bool, fixed_at: int | None = None
) -> tuple[Complex, Pullback]:
    """The responses after the weights that bring them nearest to Φ, as `port_weights` does."""
    shape = responses.shape
    groups = (1, len(phi)) if mixed else (len(phi), 1)
    s, aim = responses.reshape(*shape[:-2], *groups, -1), phi.reshape(*groups, -1)
    chosen = slice(None) if fixed_at is None else slice(fixed_at, fixed_at + 1)
    weights, through_weights = _least_squares(s[..., chosen, :, :, :], aim)

    def back(slope: Complex) -> Complex:
        slope = slope.reshape(s.shape)
        total, on_weights = _adjoint(weights) @ slope, slope @ _adjoint(s)
        if fixed_at is not None:
            on_weights = on_weights.sum(axis=-4, keepdims=True)
        total[..., chosen, :, :, :] += through_weights(on_weights)
        return total.reshape(shape)

    realised = (weights @ s).reshape(shape)
    if fixed_at is None:
        return realised, back
    flat = realised.reshape(*shape[:-2], 1, -1)
    common, through_common = _least_squares(flat, phi.reshape(1, -1))

    def back_fixed(slope: Complex) -> Complex:
        slope = slope.reshape(flat.shape)
        return back(common.conj() * slope + through_common(slope @ _adjoint(flat)))

    return common * realised, back_fixed


def received(
    s: Complex, elements: int, antennas: Complex | None = None
) -> tuple[Complex, Pullback]:
    """The M × N responses in a stack of S-matrices with ports x1…xN, y1…yM.

    With the S-parameters of the `antennas` on the x ports, the echoes between the two count.
    """
    xs, ys = np.s_[..., :elements, :elements], np.s_[..., elements:, :elements]
    echoes: Complex | None = None
    if antennas is not None:
        echoes = np.linalg.inv(np.eye(elements) - antennas @ s[xs]).astype(complex)
    responses = s[ys] if echoes is None else s[ys] @ echoes

    def back(slope: Complex) -> Complex:
        total = np.zeros_like(s)
        total[ys] = slope if echoes is None else slope @ _adjoint(echoes)
        if antennas is not None:
            total[xs] = _adjoint(antennas) @ _adjoint(responses) @ total[ys]
        return total

    return responses, back


def _adjoint(matrices: Complex) -> Complex:
    return matrices.conj().swapaxes(-1, -2)


def _least_squares(s: Complex, aim: Complex) -> tuple[Complex, Pullback]:
    """The W for which W S is nearest to `aim`. A dead or repeated port gets no weight."""
    gram = s @ _adjoint(s)
    floor = 1e-13 * np.trace(gram, axis1=-2, axis2=-1).real[..., None, None] + 1e-200
    gram = gram + floor * np.eye(gram.shape[-1])
    inverse = 1 / gram if gram.shape[-1] == 1 else np.linalg.inv(gram)
    weights = aim @ _adjoint(s) @ inverse

    def back(slope: Complex) -> Complex:
        spread = slope @ inverse
        return _adjoint(spread) @ (aim - weights @ s) - _adjoint(weights) @ spread @ s

    return weights, back
