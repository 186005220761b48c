"""Writes model.h: the tables that tell the C runtime about one model."""

from __future__ import annotations

import math
import re
import struct
import sys
from collections.abc import Iterable
from pathlib import Path

from gustloom.extend import Kind, NativeModel, Port, Role, symbol_of
from gustloom_fmi.export.interface import Interface, Shown
from gustloom_fmi.export.model_description import limits_of

_KINDS = {
    Kind.REAL: "AS_REAL",
    Kind.INTEGER: "AS_INTEGER",
    Kind.CHOICE: "AS_INTEGER",
    Kind.BOOLEAN: "AS_BOOLEAN",
    Kind.TEXT: "AS_TEXT",
}
_WORD, _CURVE = 8, 24


def _string(text: str) -> str:
    """Every byte but letters, digits and spaces is escaped, so that no text can end the string."""
    data = text.encode("utf-8", "replace")
    return (
        '"'
        + "".join(chr(byte) if re.match(rb"[A-Za-z0-9 ]", bytes([byte])) else f"\\{byte:03o}" for byte in data)
        + '"'
    )


def _real(value: float | None, otherwise: str) -> str:
    return otherwise if value is None or math.isinf(value) else float(value).hex()


def _table(kind: str, name: str, rows: Iterable[str]) -> str:
    return f"static const {kind} {name}[] = {{\n" + "".join(f"    {row},\n" for row in rows) + "};"


def worker_model(interface: Interface) -> NativeModel:
    """The words that a worker is sent: every value, and then three for each one's curve."""
    words, ports = [word for each in interface.exposed for word in each.words], {}
    offsets = iter(range(len(words)))
    for each in interface.exposed:
        ports[each.variable.name] = [
            Port(_WORD * at, _WORD * len(words) + _CURVE * at) for _, at in zip(each.words, offsets, strict=False)
        ]
    content = struct.pack(f"<{len(words)}q", *words) + bytes(_CURVE * len(words))
    return NativeModel(content, len(content), 0, [], [], {}, ports, [])


class Tables:
    """`image` and `header` are the two files. A native model's constants and spare curves get words before its own."""

    def __init__(self, interface: Interface, model: NativeModel, takes_curves: set[str]) -> None:
        self._interface, self._model, self._takes_curves = interface, model, takes_curves
        self._spare = bytearray(_WORD)  # so that no curve lies at offset zero
        places = [self._places(each) for each in interface.shown]
        self._shift = 0 if interface.runtime == "worker" else len(self._spare)
        self._scalars = [
            [(self._moved(value), self._moved(curve), followed) for value, curve, followed in each] for each in places
        ]
        self.image = bytes(self._spare[: self._shift]) + model.content
        self.header = "\n".join([*self._definitions(), *self._variables(), *self._relocations(), ""])

    def _take_spare(self, content: bytes) -> int:
        """Spare words have negative offsets until it is known how many there are."""
        self._spare += content
        return -(len(self._spare) - len(content))

    def _moved(self, offset: int | None) -> int:
        return 0 if offset is None else -offset if offset < 0 else offset + self._shift

    def _places(self, shown: Shown) -> list[tuple[int | None, int | None, bool]]:
        variable, places = shown.variable, []
        if variable.kind is Kind.TEXT:
            return [(None, None, False)]
        for element, word in zip(shown.elements, shown.words, strict=True):
            if variable.name not in self._model.ports:
                places.append((self._take_spare(struct.pack("<q", word)), None, False))
                continue
            port = self._model.ports[variable.name][element]
            curve = (
                (port.curve or self._take_spare(bytes(_CURVE))) if shown.is_input and variable.is_continuous else None
            )
            places.append((port.address, curve, curve is not None and variable.name in self._takes_curves))  # type: ignore[arg-type]
        return places  # type: ignore[return-value]

    def _definitions(self) -> list[str]:
        interface, model = self._interface, self._model
        symbols = {name: symbol_of(*entry) for name, entry in model.entries.items()}
        values = {
            "IDENTITY": _string(interface.identity),
            "EXPORTING_PYTHON": _string(sys.executable if interface.runtime == "worker" else ""),
            "USES_WORKER": int(interface.runtime == "worker"), "IS_TASK": int(interface.package.is_task),
            "CAN_ROLL_BACK": int(interface.abilities.rollback),
            "HAS_STEP": int(interface.has_step), "HAS_UPDATE": int(interface.has_update),
            "MEMORY_SIZE": len(self.image), "STATE_SIZE": self._shift + model.state_size,
            "ROOT": self._shift + model.root,
            "VARIABLE_COUNT": len(interface.shown) + (interface.version == 3),
            **{f"{name.upper()}_ENTRY": symbols.get(name, "(Entry *)0") for name in ("start", "step", "update")},
        }  # fmt: skip
        declared = sorted({*symbols.values(), *(symbol_of(program, entry) for _, program, entry in model.functions)})
        image = 'static const unsigned char IMAGE[] = {\n#embed "image.bin"\n};'
        return [
            *(f"#define {name} {value}" for name, value in values.items()),
            *(f"Entry {each};" for each in declared),
            image,
        ]

    def _variables(self) -> list[str]:
        rows, inputs, resets, first = [], [], [], 0
        for shown, scalars in zip(self._interface.shown, self._scalars, strict=True):
            variable, (low, high) = shown.variable, limits_of(shown)
            access = (
                "IS_CONSTANT"
                if shown.exposed.constant
                else "IS_INPUT"
                if shown.is_input
                else "IS_SETTING"
                if variable.settable
                else "IS_RESULT"
            )
            allowed = (
                f"{variable.bounds} {variable.unit or ''}".strip()
                if str(variable.bounds)
                else "one of its choices"
                if variable.choices
                else "a number"
            )
            text = _string(variable.default if variable.kind is Kind.TEXT else allowed)
            limits = f"{_real(low, '-INFINITY')}, {_real(high, 'INFINITY')}"
            rows.append(
                f"{{{_string(shown.name)}, {_KINDS[variable.kind]}, {access}, "
                f"{first}, {len(scalars)}, {limits}, {text}}}"
            )
            first += len(scalars)
            inputs += scalars if shown.is_input else []
            resets += [value for value, _, _ in scalars] if variable.role is Role.OUTPUT else []
        rows.append('{"time", AS_REAL, IS_CONSTANT, 0, 1, 0, 0, ""}')

        def scalar(place: tuple[int, int, bool]) -> str:
            return f"{{{place[0]}, {place[1]}, {int(place[2])}}}"

        return [
            _table("Variable", "VARIABLES", rows),
            _table("Scalar", "SCALARS", [scalar(place) for scalars in self._scalars for place in scalars]),
            _table("Scalar", "INPUTS", [*map(scalar, inputs), "{-1}"]),
            _table("int", "RESETS", map(str, [*resets, -1])),
        ]

    def _relocations(self) -> list[str]:
        model, shift = self._model, self._shift
        functions = [f"{{{at + shift}, {symbol_of(program, entry)}}}" for at, program, entry in model.functions]
        return [
            _table(
                "Pointer",
                "POINTERS",
                [*(f"{{{at + shift}, {target + shift}}}" for at, target in model.pointers), "{-1}"],
            ),
            _table("Function", "FUNCTIONS", [*functions, "{-1}"]),
            _table("char *const", "MESSAGES", [*map(_string, model.messages), "0"]),
        ]


def unsupported_functions(headers: Path, source: str) -> str:
    """C for the rest of FMI 3, which importers look up. Each fails with a message, unless asked for nothing."""
    declared = re.findall(r"FMI3_Export\s+\w+TYPE\s+(\w+);", (headers / "fmi3Functions.h").read_text(encoding="utf-8"))
    lines = [
        "#ifdef _WIN32\n#define EXPORTED __declspec(dllexport)\n#else",
        '#define EXPORTED __attribute__((visibility("default")))\n#endif',
        "#include <stddef.h>\nint gustloom_lacks(void *instance, const char *function);",
    ]
    for name in (name for name in declared if f"{name}(" not in source):
        if "Instantiate" in name:
            lines.append(f"EXPORTED void *{name}(void) {{ return NULL; }}")
        elif re.fullmatch(r"fmi3[GS]et(Float32|U?Int\d+|String|Binary|Clock)", name):
            lines.append(
                f"EXPORTED int {name}(void *m, void *references, size_t count) "
                f'{{ return count ? gustloom_lacks(m, "{name}") : 0; }}'
            )
        else:
            lines.append(f'EXPORTED int {name}(void *m) {{ return gustloom_lacks(m, "{name}"); }}')
    return "\n".join([*lines, ""])
