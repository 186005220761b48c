"""Other masters, set up on the same FMUs. Each returns the CPU seconds of its stepping alone."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

from fmpy import read_model_description
from timing import cpu_seconds


@dataclass
class System:
    fmus: dict[str, Path]
    wires: list[tuple[str, str]]  # each end as model.variable
    outputs: list[str]

    def workflow(self, step: float, steps: int, **settings: object) -> dict:
        models = {name: {"use": str(path)} for name, path in self.fmus.items()}
        connect = [f"{source} -> {target}" for source, target in self.wires]
        simulate = {"stop": step * steps, "step": step, "models": models, "connect": connect, "record": self.outputs}
        return {"stages": {"s": {"simulate": simulate | settings}}}


def ecos(system: System, step: float, steps: int, record: bool) -> tuple[float, list[float]]:
    """The seconds, and the outputs at the end."""
    from ecospy import EcosLib, EcosSimulation, EcosSimulationStructure

    EcosLib.set_log_level("off")
    outputs = [name.replace(".", "::") for name in system.outputs]
    with EcosSimulationStructure() as structure, tempfile.TemporaryDirectory() as folder:
        for name, path in system.fmus.items():
            structure.add_model(name, str(path))
        for wire in system.wires:
            structure.make_real_connection(*(end.replace(".", "::") for end in wire))
        with EcosSimulation(structure=structure, step_size=step) as simulation:
            if record:
                simulation.add_csv_writer(f"{folder}/rows.csv", identifiers=outputs)
            simulation.init()
            seconds = cpu_seconds(lambda: simulation.step(steps))
            last = [simulation.get_real(name) for name in outputs]
            simulation.terminate()
    return seconds, last


def cosim(system: System, step: float, steps: int, record: bool) -> tuple[float, list[float]]:
    """The seconds, and the outputs at the end. Its file observer cannot leave out the inputs."""
    from libcosimpy.CosimExecution import CosimExecution
    from libcosimpy.CosimLogging import CosimLogLevel, log_output_level
    from libcosimpy.CosimObserver import CosimObserver
    from libcosimpy.CosimSlave import CosimLocalSlave

    log_output_level(CosimLogLevel.ERROR)
    execution, ends = CosimExecution.from_step_size(round(step * 1e9)), {}
    slaves = [CosimLocalSlave(fmu_path=str(path), instance_name=name) for name, path in system.fmus.items()]
    for slave, (name, path) in zip(slaves, system.fmus.items(), strict=True):
        index, variables = execution.add_local_slave(slave), read_model_description(path).modelVariables
        ends |= {f"{name}.{variable.name}": (index, variable.valueReference) for variable in variables}
    for source, target in system.wires:
        execution.connect_real_variables(*ends[source], *ends[target])
    with tempfile.TemporaryDirectory() as folder:
        observer, last = CosimObserver.create_to_dir(folder), CosimObserver.create_last_value()
        if record:
            execution.add_observer(observer)
        execution.step(1)
        seconds = cpu_seconds(lambda: execution.step(steps - 2))
        execution.add_observer(last)
        execution.step(1)
    return seconds, [last.last_real_values(ends[name][0], [ends[name][1]])[0] for name in system.outputs]
