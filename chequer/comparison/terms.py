"""What all the methods of a comparison are asked, and the spec that this makes for each."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from chequer.errors import InputError
from chequer.spec.document import Spec
from chequer.spec.load import validated
from chequer.spec.methods.direction_finding import DirectionFindingSection
from chequer.spec.synthesis import METHODS
from chequer.synth.goal import Goal
from chequer.synthesis.methods.job import Job

_SHARED = ("steering", "view", "sidelobe_start", "ignore_grating_lobes")
_START_LOBES = 1.5
"""Where the sidelobes start unless the spec says: about where those of a 30 dB taper do."""
_QUICK: dict[str, dict[str, Any]] = {
    "sll": {"starts": 3},
    "codebook": {"starts": 20},
    "contiguous": {"taper": "chebyshev"},
}


@dataclass(frozen=True, eq=False)
class Terms:
    spec: Spec
    elements: int
    aperture: float
    controls: int
    goal: Goal
    shared: dict[str, Any]
    """The keys of `[synthesis]` that every method gets."""
    finding: DirectionFindingSection

    @classmethod
    def of(cls, spec: Spec, snr_db: float) -> Self:
        job = Job(spec)
        section, controls = job.section, getattr(job.section, "subarrays", None)
        if controls is None or not (section.steering_u or section.steering_deg):
            raise InputError(
                "A comparison needs the number of controls and the steering range. Give subarrays "
                "and steering_u or steering_deg in [synthesis]."
            )
        array = job.array()
        goal = job.goal(array)
        shared = {key: value for key, value in section if key.startswith(_SHARED) and value}
        if not (section.sidelobe_start_u or section.sidelobe_start_deg):
            start = float(f"{_START_LOBES * goal.sidelobe_start:.3g}")
            shared[f"sidelobe_start_{goal.unit}"] = start
        finding = section.direction_finding or DirectionFindingSection.model_validate({})
        finding = finding.model_copy(update={"snr_db": (snr_db,)})
        return cls(spec, array.size, array.aperture, controls, goal, shared, finding)

    def spec_for(self, name: str) -> Spec:
        """The spec's own method keeps all its keys. One that does not apply is an `InputError`."""
        array, section = self.spec.array, self.spec.synthesis
        assert array is not None and section is not None
        if name == section.method:
            section = section.model_copy(update=self.shared | {"direction_finding": None})
            return self.spec.model_copy(update={"synthesis": section, "jobs": 1})
        keys = {"method": name, "subarrays": self.controls, **self.shared, **_QUICK.get(name, {})}
        if name in ("small_array", "full_array", "delta_sigma"):
            del keys["subarrays"]
        if name == "delta_sigma" and (start := self.shared.get("sidelobe_start_u")):
            # Dolph's level for that beam on a line of this length, within what few bits can hold.
            level = -20 * np.log10(np.cosh(min(np.pi * start * self.aperture, 4.0)))
            keys |= {"taper": "chebyshev", "taper_sll_db": round(min(float(level), -13), 1)}
        if name.endswith("_array"):
            keys["method"] = "chebyshev"
            if array.spacing is None or array.geometry not in (None, "linear"):
                raise InputError("This yardstick needs evenly spaced elements on a line.")
        if name == "small_array":
            if self.controls < 2 or array.describes_each:
                raise InputError("This yardstick needs two or more controls, and elements alike.")
            array = array.model_copy(update={"elements": self.controls})
        try:
            chosen = validated(keys, METHODS[keys["method"]], name)
        except InputError as error:
            raise InputError(str(error).replace(f"{name}: ", "")) from None
        chosen.check(array)
        return self.spec.model_copy(update={"array": array, "synthesis": chosen, "jobs": 1})

    def record(self) -> dict[str, Any]:
        start = f"sidelobe_start_{self.goal.unit}"
        return {
            "elements": self.elements,
            "controls": self.controls,
            "steering_deg": np.degrees(self.goal.radians(np.array(self.goal.steering)))
            .round(6)
            .tolist(),
            start: self.shared[start],
            "snr_db": self.finding.snr_db[0],
            "snapshots": self.finding.snapshots,
            "noise": self.finding.noise,
            "frequency": self.spec.frequency,
        }
