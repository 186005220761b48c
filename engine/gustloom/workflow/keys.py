"""The keys of a workflow file. Checking and the JSON Schema both follow from these tables."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from gustloom.master.simulation import ACCELERATIONS, SCHEMES
from gustloom.study.optimiser import METHODS
from gustloom.study.sampling import SAMPLERS

FORMAT = 1
NAME = r"[^\W\d][\w-]{0,63}"


@dataclass(frozen=True)
class Key:
    help: str
    schema: dict[str, Any]
    required: bool = False


Keys = dict[str, Key]


def schema_of(keys: Keys) -> dict[str, Any]:
    return {
        "type": "object",
        "properties": {name: {"description": key.help, **key.schema} for name, key in keys.items()},
        "required": [name for name, key in keys.items() if key.required],
        "additionalProperties": False,
    }


def _by_name(schema: dict[str, Any]) -> dict[str, Any]:
    return {"type": ["object", "null"], "additionalProperties": schema}


def _list_of(*schemas: dict[str, Any]) -> dict[str, Any]:
    return {"anyOf": [_TEXT, {"type": ["array", "null"], "items": {"anyOf": list(schemas)}}]}


def _one_of(*choices: Any) -> dict[str, Any]:
    return {"anyOf": [{"enum": list(choices)}, {"type": "string", "pattern": "^\\$"}]}


_TEXT = {"type": "string"}
_QUANTITY = {"type": ["number", "string"]}
_COLUMN = {"type": ["string", "integer"]}

SERIES_FILE = {
    "file": Key("A data file.", _TEXT, required=True),
    "column": Key(
        "The column's name, or its number counted from 1; a list, where several series are wanted.",
        {"anyOf": [_COLUMN, {"type": "array", "items": _COLUMN}]},
    ),
    "time": Key("The time column, where its name does not show it.", _COLUMN),
    "unit": Key("The column's unit, where the file does not give it.", _TEXT),
    "decimal": Key("The decimal mark, where the file leaves it in doubt.", _one_of(".", ",")),
    "dates": Key(
        "The order in dates such as 03/04/2024, where it is in doubt.",
        _one_of("day-first", "month-first", "year-first"),
    ),
    "origin": Key("The date and time that is time zero, in place of the first row's.", _TEXT),
    "missing": Key("What else stands for a missing value, such as -9999.", {"type": ["string", "number"]}),
    "header": Key("The line or row that names the columns, or 0 for none.", {"type": ["integer", "string"]}),
    "sheet": Key("The sheet of a workbook, by name or by number from 1.", _COLUMN),
    "encoding": Key("The text's encoding, such as cp1251, where it is not detected.", _TEXT),
}
SERIES_INLINE = {
    "time": Key("The times, in seconds.", {"type": ["array", "string"]}, required=True),
    "values": Key("A value for each time.", {"type": ["array", "string"]}, required=True),
    "unit": Key("The unit of the values.", _TEXT),
}
ISOLATE = {"time_limit": Key("The real time that a step may take; 60 s unless given.", _QUANTITY)}
MODEL = {
    "use": Key("A model, such as signal.sine, or an .fmu file.", _TEXT, required=True),
    "with": Key("Parameters, start values and unconnected inputs.", _by_name({})),
    "step": Key("The model's own interval: a multiple of the master's, or a part of it.", _QUANTITY),
    "kind": Key("Which interface of an FMU to use.", _one_of("co-simulation", "model-exchange")),
    "tolerance": Key("The relative tolerance of an FMU's solver.", _QUANTITY),
    "isolate": Key("Run it in a process of its own.", {"anyOf": [_one_of(True, False), schema_of(ISOLATE)]}),
}
_ORDER = _one_of("auto", 0, 1, 2, 3)
TOLERANCE = {
    "relative": Key("A share of the value.", _QUANTITY),
    "absolute": Key("A size, in the input's unit unless another is given.", _QUANTITY),
}
ADAPTIVE = {
    "tolerance": Key("The coupling error allowed in a step, as a share of each signal; 1e-4 unless given.", _QUANTITY),
    "min_step": Key("The shortest step; a millionth of the first unless given.", _QUANTITY),
    "max_step": Key("The longest step; a twentieth of the span unless given.", _QUANTITY),
}
BOND = {
    "effort": Key("A connected output, such as a force.", _TEXT, required=True),
    "flow": Key("The output that comes back, such as a velocity.", _TEXT, required=True),
}
CONNECTION = {
    "from": Key("An output, as model.variable.", _TEXT, required=True),
    "to": Key("An input, as model.variable.", _TEXT, required=True),
    "tolerance": Key("When this value has converged.", {"anyOf": [_QUANTITY, schema_of(TOLERANCE)]}),
    "derivative": Key("The variable that is the source's rate, for a Hermite spline.", _TEXT),
    "order": Key("The degree of this input's polynomial.", _ORDER),
    "factor": Key("Multiplies the value, after its unit is converted.", _QUANTITY),
    "offset": Key("Is added after that, in the input's unit.", _QUANTITY),
    "convert": Key("False to pass the number as it is, whatever the units.", _one_of(True, False)),
}
_PORTS = {"anyOf": [_list_of(_TEXT), _by_name(_list_of(_TEXT))]}
EXPOSE = {
    "inputs": Key("Unconnected inputs, as a list, or by the names to give them.", _PORTS),
    "outputs": Key("Variables, as a list, or by the names to give them.", _PORTS),
    "parameters": Key("Models' parameters, as a list, or by the names to give them.", _PORTS),
}
SIMULATE = {
    "start": Key("The time to start from; 0 unless given.", _QUANTITY),
    "stop": Key("The time to stop at.", _QUANTITY, required=True),
    "step": Key("The communication interval.", _QUANTITY, required=True),
    "scheme": Key("How the models are coupled.", _one_of(*SCHEMES)),
    "order": Key("The degree of the input polynomials.", _ORDER),
    "tolerance": Key("When an iteration has converged, as a share of each value; 1e-6 unless given.", _QUANTITY),
    "acceleration": Key("What speeds up the iteration; iqn-ils unless given.", _one_of(*ACCELERATIONS)),
    "max_iterations": Key("The most iterations of a step; 50 unless given.", _COLUMN),
    "adaptive": Key("Control the step by the coupling error.", {"anyOf": [_one_of(True, False), schema_of(ADAPTIVE)]}),
    "bonds": Key("Pairs of connected outputs whose product is a power.", _list_of(schema_of(BOND))),
    "expose": Key("What the simulation shows when it is exported.", schema_of(EXPOSE)),
    "threads": Key("The most threads for a Jacobi step; one a core unless given.", _COLUMN),
    "models": Key("The models, by name.", _by_name(schema_of(MODEL)), required=True),
    "connect": Key(
        "Connections, each as a.y -> b.u, or lists of them.",
        _list_of(_TEXT, schema_of(CONNECTION), {"type": "array"}),
    ),
    "record": Key("The variables to record, with * as a wildcard; all outputs unless given.", _list_of(_TEXT)),
    "record_every": Key("The time between rows; every step unless given.", _QUANTITY),
    "checkpoint_every": Key("The simulated time between the checkpoints that --resume goes on from.", _QUANTITY),
}
EXPECTATION = {
    "min": Key("The lowest value that passes.", _QUANTITY),
    "max": Key("The highest value that passes.", _QUANTITY),
    "near": Key("The value to come close to.", {"type": ["number", "string", "boolean"]}),
    "within": Key("How close to `near`: a distance, or a percentage of it.", _QUANTITY),
}
_USED = {
    "use": Key("A task, or a workflow file.", _TEXT, required=True),
    "with": Key("The parameters or params that stay fixed.", _by_name({})),
}
STEPS = {
    "from": Key("The first value.", _QUANTITY, required=True),
    "to": Key("The last value.", _QUANTITY, required=True),
    "count": Key("How many values, evenly spaced.", _COLUMN, required=True),
}
RANGE = {
    "min": Key("The lowest value.", _QUANTITY, required=True),
    "max": Key("The highest value.", _QUANTITY, required=True),
    "integer": Key("Whether it takes whole numbers only; a task's field says so itself.", _one_of(True, False)),
}
VARIED = RANGE | {"start": Key("The value to try first; the middle unless given.", _QUANTITY)}
SAMPLE = {
    "method": Key("How the cases are spread; latin-hypercube unless given.", _one_of(*SAMPLERS)),
    "count": Key("How many cases.", _COLUMN, required=True),
    "seed": Key("The same seed gives the same cases; 0 unless given.", _COLUMN),
}
CASES_FILE = {"file": Key("A table with a column for each param, and a row for each case.", _TEXT, required=True)}
SWEEP = _USED | {
    "over": Key("The values of each param, for a full grid; with `sample`, its range.", _by_name({})),
    "cases": Key("A list of cases, or a file of them.", {"type": ["array", "string", "object"]}),
    "sample": Key("Spread cases over the ranges in `over`.", schema_of(SAMPLE)),
    "collect": Key("The values to keep of each case; all single ones unless given.", _list_of(_TEXT)),
}
OPTIMIZE = _USED | {
    "vary": Key(
        "The range of each variable, as [min, max].",
        _by_name({"anyOf": [{"type": ["array", "string"]}, schema_of(VARIED)]}),
        required=True,
    ),
    "minimize": Key("The value to make least. Two goals in all give a Pareto front.", _list_of(_TEXT)),
    "maximize": Key("The value to make greatest.", _list_of(_TEXT)),
    "subject_to": Key("Limits on values.", _by_name(schema_of(EXPECTATION))),
    "method": Key("auto is slsqp, or differential-evolution if there are integers.", _one_of(*METHODS)),
    "starts": Key("How many points SLSQP starts from; 4 unless given.", _COLUMN),
    "seed": Key("The same seed gives the same search; 0 unless given.", _COLUMN),
    "points": Key("The most points of a Pareto front; 15 unless given.", _COLUMN),
    "max_evaluations": Key("The most designs to try; 20,000 unless given.", _COLUMN),
}
LOOP = {
    "tolerance": Key("When the loop has converged, as a share of each value; 1e-9 unless given.", _QUANTITY),
    "max_iterations": Key("The most passes through the loop; 100 unless given.", _COLUMN),
    "acceleration": Key("What speeds up the iteration; iqn-ils unless given.", _one_of(*ACCELERATIONS)),
}
STAGE = {
    "use": Key("A task, such as signal.statistics, or another workflow file.", _TEXT),
    "with": Key("The task's parameters, or the workflow's params.", _by_name({})),
    "simulate": Key("Models coupled in time.", schema_of(SIMULATE)),
    "sweep": Key("A task or workflow, run for many cases.", schema_of(SWEEP)),
    "optimize": Key("The best design of a task or workflow.", schema_of(OPTIMIZE)),
    "guess": Key("Values that start a cycle of references.", _by_name({})),
    "loop": Key("How the cycle that this stage is in iterates.", schema_of(LOOP)),
    "cache": Key("False for a stage that must run every time.", _one_of(True, False)),
    "description": Key("Words under the stage's heading in the report; {stage.value} gives a value.", _TEXT),
}
FINDING = {
    "heading": Key("A heading over what follows.", _TEXT),
    "table": Key("A list of rows; the first heads the columns.", {"type": "array", "items": {"type": "array"}}),
}
WORKFLOW = {
    "format": Key("The version of the file format.", {"const": FORMAT}),
    "name": Key("The title of the report.", {"type": ["string", "number"]}),
    "description": Key("A few words for the report.", _TEXT),
    "findings": Key(
        "The paragraphs and tables that open the report; {stage.value} gives a value.",
        _list_of(_TEXT, schema_of(FINDING)),
    ),
    "params": Key("Values that $name refers to, and --set replaces.", _by_name({})),
    "stages": Key("The stages, by name.", _by_name(schema_of(STAGE)), required=True),
    "expect": Key("Limits on values, as stage.value.", _by_name(schema_of(EXPECTATION))),
}


def json_schema() -> dict[str, Any]:
    header = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "Gustloom workflow"}
    return header | schema_of(WORKFLOW)
