"""An arm whose joint angles are known, and the samples that sensors on it would give.

It is for tests and the demo. It shares no kinematics with `homereach.motion`, so that a wrong sign
or axis there cannot cancel out here.
"""

from homereach.simulate.arm import scripts
from homereach.simulate.arm.person import Person, Phase
from homereach.simulate.arm.posture import HANGING, SEATED, Posture, Script, Step
from homereach.simulate.arm.sensors import PERFECT, Wear
from homereach.simulate.arm.simulation import Simulation, simulate

__all__ = [
    "HANGING",
    "PERFECT",
    "SEATED",
    "Person",
    "Phase",
    "Posture",
    "Script",
    "Simulation",
    "Step",
    "Wear",
    "scripts",
    "simulate",
]
