"""Other masters, set up on the same FMUs."""

import io
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

from fmpy import read_model_description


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


@dataclass
class Peer:
    step: Callable[[int], object]  # takes this many steps
    read: Callable[[str], float]


@contextmanager
def ecos(system: System, step: float, record: bool = False) -> Iterator[Peer]:
    from ecospy import EcosLib, EcosSimulation, EcosSimulationStructure

    EcosLib.set_log_level("off")
    with EcosSimulationStructure() as structure, tempfile.TemporaryDirectory() as folder:
        for name, path in system.fmus.items():
            structure.add_model(name, str(path))
        for wire in system.wires:
            structure.make_real_connection(*(end.replace(".", "::") for end in wire))
        with EcosSimulation(structure=structure, step_size=step) as simulation:
            if record:
                outputs = [name.replace(".", "::") for name in system.outputs]
                simulation.add_csv_writer(f"{folder}/rows.csv", identifiers=outputs)
            simulation.init()
            yield Peer(simulation.step, lambda name: simulation.get_real(name.replace(".", "::")))
            simulation.terminate()


@contextmanager
def cosim(system: System, step: float, record: bool = False) -> Iterator[Peer]:
    """Its file observer cannot leave out the inputs, and it needs another observer to be read at all."""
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
        files, last = CosimObserver.create_to_dir(folder), CosimObserver.create_last_value()
        for observer in (files, last) if record else (last,):
            execution.add_observer(observer)
        yield Peer(execution.step, lambda name: last.last_real_values(ends[name][0], [ends[name][1]])[0])


@contextmanager
def cofmupy(system: System, step: float, method: str = "gauss_seidel") -> Iterator[Peer]:
    from cofmupy.coordinator import Coordinator

    def end(name: str) -> dict[str, str]:
        return dict(zip(("id", "variable"), name.split("."), strict=True))

    coordinator = Coordinator()
    fmus = [{"id": name, "path": str(path)} for name, path in system.fmus.items()]
    connections = [{"source": end(source), "target": end(target)} for source, target in system.wires]
    with redirect_stdout(io.StringIO()):
        coordinator.start({"fmus": fmus, "connections": connections, "cosim_method": method})
    yield Peer(
        lambda count: [coordinator.master.do_step(step, record_outputs=False) for _ in range(count)],
        lambda name: coordinator.get_variable(tuple(name.split(".")))[0],
    )
