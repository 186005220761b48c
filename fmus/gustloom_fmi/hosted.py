"""An export that runs in its host's own Python, behind pythonfmu's library.

pythonfmu's registered variables and its saved state are not used: that state would miss all that is not registered.
"""

from __future__ import annotations

import hashlib
import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
from pythonfmu import Fmi2Slave
from pythonfmu.enums import Fmi2Status

import gustloom as gl
from gustloom.extend import Role, Session, Status


class Hosted(Fmi2Slave):  # type: ignore[misc]
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        if self.resources in sys.path:
            sys.path.remove(self.resources)  # pythonfmu adds it for every instance
        folder = Path(self.resources)
        text = (folder / "model.json").read_bytes()
        recipe, self._identity = json.loads(text), hashlib.sha256(text).digest()
        self._session, self._texts = Session(recipe, folder), recipe["texts"]
        self._names = [name for name, _ in recipe["references"]]
        self._at = [self._session.places[name].start + element for name, element in recipe["references"]]
        self._settable = {name for name, constant, settable, _ in recipe["variables"] if settable and not constant}
        self._words, self._reals = self._session.words, self._session.words.view(np.float64)
        self._pristine, self._time, self._is_running, self._is_stale = self._words.copy(), 0.0, False, True

    def _reported(self, status: Status) -> Status:
        if status:
            # The message is used as a printf format.
            severity = Fmi2Status.error if status is Status.FAILED else Fmi2Status.discard
            self.log(self._session.message.replace("%", "%%"), severity)
        return status

    def _call(self, entry: str, time: float) -> Status:
        return self._reported(self._session.call(entry, time))

    def _refresh(self) -> None:
        if self._is_stale:
            if not self._is_running:
                self._words[:] = self._pristine
            started = self._is_running or self._call("start", self._time) <= Status.ENDED
            if not started or self._call("update", self._time) > Status.ENDED:
                raise gl.ModelError(self._session.message)
            self._is_stale = False

    def setup_experiment(self, start_time: float, *rest: Any) -> None:
        self._time, self._is_stale = start_time, True

    def exit_initialization_mode(self) -> None:
        self._refresh()
        self._is_running = True

    def do_step(self, time: float, dt: float) -> bool:
        """An exception would be fmi2Fatal, which ends every instance, so a failure is logged and the step discarded."""
        status = self._reported(self._session.advance(time, dt))
        if status <= Status.ENDED:
            self._time, self._is_stale = time + dt, False
        return status is Status.OK

    def terminate(self) -> None:
        self._session.close()

    def _set(self, references: list[int], words: Any) -> None:
        for reference, word in zip(references, words, strict=True):
            name = self._names[reference]
            if name not in self._settable or (
                self._is_running and self._session.variables[name].role is not Role.INPUT
            ):
                raise gl.ModelError(f"{name} cannot be set now")
            self._words[self._at[reference]] = self._pristine[self._at[reference]] = word
        self._is_stale = True

    def set_real(self, references: list[int], values: list[float]) -> None:
        self._set(references, np.array(values, np.float64).view(np.int64))

    def set_integer(self, references: list[int], values: list[int]) -> None:
        self._set(references, values)

    set_boolean = set_integer

    def set_string(self, references: list[int], values: list[str]) -> None:
        if references:
            raise gl.ModelError("text is fixed at export")

    def get_real(self, references: list[int]) -> list[float]:
        self._refresh()
        return [float(self._reals[self._at[reference]]) for reference in references]

    def get_integer(self, references: list[int]) -> list[int]:
        self._refresh()
        return [int(self._words[self._at[reference]]) for reference in references]

    def get_boolean(self, references: list[int]) -> list[bool]:
        return list(map(bool, self.get_integer(references)))

    def get_string(self, references: list[int]) -> list[str]:
        return [self._texts[str(reference)] for reference in references]

    def _get_fmu_state(self) -> bytes:
        words = self._words if self._is_running else self._pristine
        progress = json.dumps([self._time, self._is_running, self._is_stale, words.tolist()]).encode()
        content = progress + b"\n" + (self._session.save() if self._is_running else b"")
        return hashlib.sha256(self._identity + content).digest() + content

    def _set_fmu_state(self, state: bytes) -> None:
        if hashlib.sha256(self._identity + state[32:]).digest() != state[:32]:
            raise gl.ModelError("the state is damaged, or of another FMU")
        progress, _, saved = state[32:].partition(b"\n")
        self._time, self._is_running, self._is_stale, self._words[:] = json.loads(progress)
        if self._is_running:
            self._session.restore(saved)
        else:
            self._pristine[:], self._is_stale = self._words, True

    @staticmethod
    def _fmu_state_to_bytes(state: bytes) -> bytes:
        return state

    _fmu_state_from_bytes = _fmu_state_to_bytes
