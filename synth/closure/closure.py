"""The loop: close the graph, find its faults, and cut the parts that are to blame."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from certify import deadline
from certify.certificate.law import Law
from certify.certificate.model import PartedCell, Stage
from certify.proof.parts.flaws import find_flaws
from certify.proof.parts.graph import Graph
from certify.proof.parts.lattice import Mask
from synth.closure.blame import blame, outliers
from synth.closure.cuts import choose_cuts
from synth.closure.faults import Fault, find_faults
from synth.closure.partition import Partition
from synth.closure.setting import Setting
from synth.closure.storing import Store
from synth.closure.trials import Trial
from synth.closure.yardsticks import find_yardsticks
from synth.parallel.plant import SharedProblem
from synth.parallel.workers import Workers
from synth.tuning import closure as tuning


class Look(NamedTuple):
    """A graph that was complete, and its faults. Later cuts, even unfinished ones, leave it be."""

    faults: list[Fault]
    graph: Graph
    entries: Mask
    is_seen: Mask


class Closure:
    def __init__(
        self,
        setting: Setting,
        law: Law,
        trial: Trial,
        partition: Partition | None = None,
    ) -> None:
        """The trial shows where the runs go. The partition is by default a new one."""
        self.setting, self.law, self.trial = setting, law, trial
        self.partition = partition or Partition(setting, law)
        self.faults: list[Fault] = []
        """Those of the latest graph."""
        self._all_faults: list[Fault] = []
        self.latest: Look | None = None
        self.tolerated: set[str] = set()
        """The causes of those that do not count. No claim of the problem may rest on them."""
        self._yardsticks = find_yardsticks(setting, law, self.partition.atlas, trial)
        chosen = np.random.default_rng(0).permutation(len(trial.lists))[: tuning.SAMPLES]
        self.partition.add_samples(trial.states[:, chosen], trial.lists[chosen])

    @property
    def size(self) -> float:
        """What the parts take to prove and to check, counted in plain parts of one period."""
        periods = self.partition.periods[self.partition.parts]
        tubes = len(periods) + tuning.PERIOD_SIZE * float((periods - 1).sum())
        return tubes + tuning.EDGE_SIZE * len(self.partition.graph.sources)

    def look(self) -> list[Fault]:
        """Brings the graph up to date, and finds its faults."""
        deadline.check()
        partition = self.partition
        if not (partition.is_closed and self.latest and self.latest.graph is partition.graph):
            partition.close()
            self._all_faults = find_faults(partition)
        self.faults = [fault for fault in self._all_faults if fault.cause not in self.tolerated]
        self.latest = Look(self.faults, partition.graph, partition.entries, partition.is_seen)
        edges = len(partition.graph.sources)
        self.setting.plant.work += int(tuning.LOOK_WORK + tuning.EDGE_WORK * edges)
        return self.faults

    def refine(self, most: float) -> bool:
        """Cuts parts until the graph has no fault; or, in vain, until its `size` passes `most`."""
        for _ in range(tuning.MOST_ROUNDS):
            if not self.look():
                return True
            if self.size > most or not self.cut(self.faults):
                return False
        return not self.look()

    def polished(self) -> "Closure":
        """Of a faultless graph from the whole start: one that is easier to check, and tighter."""
        best = self
        has_room = self.partition.slack.check >= tuning.LEAN.check and not self.tolerated
        if has_room and not (self.setting.plant.is_affine or self.partition.tubes):
            partition = Partition(self.setting, self.law, slack=tuning.AMPLE)
            ample = Closure(self.setting, self.law, self.trial, partition)
            if ample.refine(tuning.AMPLE_GROWTH * self.size + tuning.AMPLE_SIZE):
                best = ample
        best.tighten()
        return best

    def tighten(self) -> None:
        """Of a graph with no fault, cuts the parts that lie far beyond where the runs go.

        The ranges that a certificate proves are those of its parts, which at first only just fit.
        """
        most = min(tuning.TIGHTER * self.size + tuning.FREE_SIZE, tuning.LARGE_ENOUGH)
        for _ in range(tuning.TIGHTENING_ROUNDS):
            if self.size > most or not self.cut(outliers(self.partition, self.trial)):
                return
            self.look()

    def give_up_starts(self) -> bool:
        """Leaves out each box of the start that leads to a fault. Returns whether any is left."""
        partition = self.partition
        while faults := self.look():
            is_doomed = np.zeros_like(partition.reached)
            for fault in faults:
                is_doomed |= fault.nodes if fault.cause == "within" else self._leading_to(fault)
            partition.drop_starts(is_doomed)
        return bool(partition.entries.any())

    def prove(
        self,
        shared: SharedProblem,
        workers: Workers,
        mend: Callable[[], bool],
        tell: Callable[[str], None],
    ) -> tuple[Stage[PartedCell], ...] | None:
        """The law's stages, once the graph of validated tubes and posts has no fault.

        Where those are wider than their guesses, `mend` must clear the faults, as `refine` does.

        Nothing here trusts `mend`. The claims that no path bears on are decided first. The others
        are those of the graph, which is brought up to date and must have only proved parts.
        """
        setting, partition = self.setting, self.partition
        flaws = find_flaws(setting.problem, self.law, setting.claims, setting.proved_ranges)
        if any(flaws) or not partition.holds_start:
            return None
        store = Store(partition, shared, workers)
        for _ in range(tuning.PROOF_ROUNDS):
            if not mend() or self.look():
                return None
            parts = partition.parts
            if not (unproved := parts[~partition.is_proved[parts]]).size:
                return self.law.with_parts(store.parts())
            for done in store.prove(unproved):
                tell(f"proving part {done:,} of {len(unproved):,}")
        return None

    def cut(self, faults: list[Fault], is_patient: bool = False) -> bool:
        """Cuts the parts that are most to blame for these. Returns whether any could be cut."""
        leaves, axes, cuts = choose_cuts(
            self.partition, blame(self.partition, faults, is_patient), self._yardsticks
        )
        self.partition.split(leaves, axes, cuts)
        return bool(leaves.size)

    def _leading_to(self, fault: Fault) -> Mask:
        return self.partition.graph.reversed().reached_from(fault.nodes)
