"""An exported controller, compiled and called from Python."""

import ctypes
import platform
import subprocess
from pathlib import Path

from synth.export.c_code import c_files

STRICT = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic"]
STRICT += ["-Wconversion", "-Wshadow", "-Wcast-qual", "-Wstrict-prototypes", "-Wundef"]
OK, FINISHED, OUTSIDE, NOT_FINITE, INVALID = range(5)


def _fused_flags():
    """x86 needs a flag for fused multiply-add, which only a processor that has it may get."""
    cpu = Path("/proc/cpuinfo")
    has_fma = platform.machine() == "x86_64" and cpu.exists() and " fma " in cpu.read_text()
    return ("-O2", "-ffp-contract=fast", *["-mfma"] * has_fma)


CONTRACTIONS = {"apart": ("-O2", "-ffp-contract=off"), "fused": _fused_flags()}


class Memory(ctypes.Structure):
    _fields_ = [(name, ctypes.c_uint32) for name in ("stage", "cell", "position", "started")]


def write_c(controller, folder, prefix=None):
    """Export into `folder`, and return the source file."""
    files = c_files(controller, prefix)
    for name, data in files.items():
        (folder / name).write_bytes(data)
    return folder / next(name for name in files if name.endswith(".c"))


class Compiled:
    def __init__(self, controller, folder, *flags):
        source = write_c(controller, folder)
        library = folder / "controller.so"
        subprocess.run(
            ["cc", *STRICT, *(flags or ["-O2"]), "-shared", "-fPIC", source, "-o", library],
            check=True,
        )
        loaded, prefix = ctypes.CDLL(str(library)), source.name.removesuffix("_controller.c")
        step = "step_ahead" if controller.delay else "step"
        self.raw_step, self.mode_label, self.stage_label = (
            getattr(loaded, f"{prefix}_{name}") for name in (step, "mode_label", "stage_label")
        )
        self.first_mode = getattr(loaded, f"{prefix}_first_mode", None)
        self.mode_label.restype = self.stage_label.restype = ctypes.c_char_p
        self.memory = Memory()

    def step(self, reading):
        mode = ctypes.c_int(12345)
        values = (ctypes.c_double * len(reading))(*reading)
        return self.raw_step(ctypes.byref(self.memory), values, ctypes.byref(mode)), mode.value

    def step_through(self, sequence):
        """In the terms of `tests.support.rules.follow_the_rule`."""
        self.memory = Memory()
        for reading in sequence:
            status, mode = self.step(reading)
            stage = self.stage_label(self.memory.stage).decode()
            assert (mode == -1) == (status != OK)
            if status == OK:
                yield stage, self.memory.cell, self.mode_label(mode).decode()
            else:
                yield ("final", stage) if status == FINISHED else "fault"
