"""From a run's probes to S-parameters at the ports' reference planes."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from chequer.arrays import Complex, Real
from chequer.em_export.model.structure import Structure
from chequer.em_export.openems.mesh import YeeMesh
from chequer.em_export.openems.run import Record
from chequer.em_export.openems.xml import probe_of
from chequer.layout.models.line import guided_wavelength

DECAYED = 10 ** (-40 / 20)
_FADE = 0.15  # of a record, over which it is faded out


@dataclass(frozen=True, eq=False)
class Mode:
    """The 50 Ω line's impedance and propagation constant, as the solver and its probes see them."""

    impedance: Complex
    gamma: Complex


def _spectrum(signal: Real, frequencies: Real, share: float = 1.0) -> Complex:
    """Of the first `share` of a record, faded out so that ringing outside the band stays there."""
    times, values = signal.T
    fade = np.clip((share - times / times[-1]) / _FADE, 0, 1)
    return np.exp(-2j * np.pi * np.outer(frequencies, times)) @ (
        values * np.sin(np.pi / 2 * fade) ** 2
    )


def residue(record: Record, frequencies: Real) -> float:
    """How much the ports' spectra still changed in the run's last tenth, relative to the largest.

    The middle of the sweep counts in full. Its ends, where a long network traps energy and no
    figure is reported, count 28 dB less.
    """
    voltages = [signal for name, signal in record.items() if name.startswith("u")]
    if not voltages:
        return np.inf
    whole, shorter = (np.array([_spectrum(u, frequencies, s) for u in voltages]) for s in (1, 0.9))
    weight = 0.04 ** np.minimum(abs(np.linspace(-2, 2, len(frequencies))), 1)
    with np.errstate(all="ignore"):
        left = (weight * abs(whole - shorter).max(axis=0) / abs(whole).max(axis=0)).max()
    return float(np.nan_to_num(left, nan=np.inf))


def _spectra(structure: Structure, mesh: YeeMesh, record: Record) -> tuple[Complex, Complex]:
    """Voltage and inward current at each probe, shaped (frequency, port)."""
    frequencies = structure.frequencies
    beta = (
        2 * np.pi * frequencies / structure.medium.frequency / guided_wavelength(structure.medium)
    )

    def spectrum(name: str) -> Complex:
        return _spectrum(record[name], frequencies)

    volts, amps = [], []
    for index, port in enumerate(structure.ports):
        row = probe_of(port, structure, mesh).row
        below, above = (np.sin(beta * step / 2) for step in np.diff(mesh.y[row - 1 : row + 2]))
        between = np.sin(beta * (mesh.y[row + 1] - mesh.y[row - 1]) / 2)
        volts.append(spectrum(f"u{index}"))
        amps.append((spectrum(f"i{index}a") * above + spectrum(f"i{index}b") * below) / between)
    return np.transpose(volts), np.transpose(amps)


def _distances(structure: Structure, mesh: YeeMesh) -> Real:
    return np.array([probe_of(port, structure, mesh).distance for port in structure.ports])


def line_mode(line: Structure, mesh: YeeMesh, record: Record) -> Mode:
    """The mode that explains both ends of a plain line, whatever its far end reflects."""
    (v1, v2), (i1, i2) = (values.T for values in _spectra(line, mesh, record))
    impedance = np.sqrt((v1**2 - v2**2) / (i1**2 - i2**2))
    length = line.ports[0].centre[1] - line.ports[1].centre[1] + _distances(line, mesh).sum()
    rough = 2j * np.pi * line.frequencies / line.medium.frequency / guided_wavelength(line.medium)
    passed = (v2 - impedance * i2) / (v1 + impedance * i1)
    return Mode(impedance, rough - np.log(passed * np.exp(rough * length)) / length)


def waves(
    structure: Structure, mesh: YeeMesh, record: Record, mode: Mode
) -> tuple[Complex, Complex]:
    """What enters and what leaves at each reference plane, shaped (frequency, port)."""
    volts, amps = _spectra(structure, mesh, record)
    drop, shift = mode.impedance[:, None] * amps, np.outer(mode.gamma, _distances(structure, mesh))
    return (volts + drop) * np.exp(-shift), (volts - drop) * np.exp(shift)


def scattering(runs: Mapping[int, tuple[Complex, Complex]]) -> Complex:
    """S from the `waves` of each driven port's run. Entries between undriven ports are 0.

    The little that the walls send back is solved for, by reciprocity where a port is not driven.
    """
    driven = sorted(runs)
    entering, leaving = (np.stack([runs[port][k] for port in driven], axis=-1) for k in (0, 1))
    count = entering.shape[1]
    rest = [port for port in range(count) if port not in runs]
    inverse = np.linalg.inv(entering[:, driven])
    onward = leaving[:, rest] @ inverse
    back = onward.transpose(0, 2, 1)
    s = np.zeros((len(entering), count, count), complex)
    down, others = np.array(driven)[:, None], np.array(rest, int)
    s[:, down, driven] = (leaving[:, driven] - back @ entering[:, rest]) @ inverse
    s[:, others[:, None], driven], s[:, down, others] = onward, back
    return s
