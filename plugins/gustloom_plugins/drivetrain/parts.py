"""The elements of one drivetrain together, and the checks on how they name each other."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields
from typing import Any

import gustloom as gl
from gustloom.extend import suggest
from gustloom_plugins.drivetrain.elements import Bearing, Body, ParallelStage, PlanetaryStage, Shaft


@dataclass(frozen=True)
class Parts:
    bodies: Sequence[Body] = ()
    shafts: Sequence[Shaft] = ()
    bearings: Sequence[Bearing] = ()
    planetary_stages: Sequence[PlanetaryStage] = ()
    parallel_stages: Sequence[ParallelStage] = ()

    def amended(self, others: Parts) -> Parts:
        """With more elements. One that has the name of an element of its kind takes that one's place."""

        def merged(kind: str) -> list[Any]:
            _require_unique([each.name for each in getattr(others, kind)], kind.replace("_", " "))
            return list({each.name: each for each in (*getattr(self, kind), *getattr(others, kind))}.values())

        return Parts(*(merged(kind.name) for kind in fields(self)))

    def check(self) -> None:
        if not self.bodies:
            raise gl.InputError(
                "the drivetrain has no body", "list some under `bodies`, or say which `preset` the elements add to"
            )
        bodies = {body.name: body for body in self.bodies}
        beams = [shaft.name for shaft in self.shafts if shaft.diameter is not None]
        stages = [stage.name for stage in (*self.planetary_stages, *self.parallel_stages)]
        _require_unique([*bodies, *(shaft.name for shaft in self.shafts), *stages], "bodies, shafts or stages")
        for shaft in self.shafts:
            shaft.check()
            _require_bodies(f"the shaft {shaft.name}", [shaft.start, shaft.end], bodies)
            if shaft.name in beams and abs(bodies[shaft.start].position - bodies[shaft.end].position) < 1e-6:
                fix = f"give {shaft.start} and {shaft.end} each its own `position`"
                raise gl.InputError(f"the shaft {shaft.name} has no length", fix)
        for bearing in self.bearings:
            require_known(f"the bearing {bearing.name}", bearing.holds, [*bodies, *beams], "body or beam")
            if bearing.holds in beams and bearing.position is None:
                raise gl.InputError(f"the bearing {bearing.name} holds a shaft", "say where, with `position`")
            if bearing.against is not None:
                held = [bearing.holds] if bearing.holds in bodies else []
                _require_bodies(f"the bearing {bearing.name}", [*held, bearing.against], bodies)
        for pair in self.parallel_stages:
            _require_bodies(f"the stage {pair.name}", [pair.driver, pair.driven], bodies)
        for stage in self.planetary_stages:
            ring = [] if stage.ring is None else [stage.ring]
            _require_bodies(f"the stage {stage.name}", [stage.sun, stage.carrier, *ring], bodies)

    def body_for(self, role: str) -> str:
        """The body named `rotor` or `generator`, or else the first or the last."""
        names = [body.name for body in self.bodies]
        return role if role in names else names[0 if role == "rotor" else -1]


def require_known(user: str, name: str, known: Collection[str], kind: str) -> None:
    if name not in known:
        raise gl.InputError(f"{user} names {name}, which is no {kind}", suggest(name, known, "there are"))


def _require_bodies(user: str, names: Sequence[str], bodies: Collection[str]) -> None:
    for name in names:
        require_known(user, name, bodies, "body")
        if names.count(name) > 1:
            raise gl.InputError(f"{user} joins {name} to itself", "name different bodies")


def _require_unique(names: Sequence[str], kinds: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise gl.InputError(f"{count} {kinds} are named {name}", "give each its own name")
