"""One game, played to its end in floats."""

from functools import cached_property

from certify.model.problem import Problem
from certify.model.specification import Specification
from certify.sets.boxes import holds
from synth.floats.plant import Plant
from synth.solvers.game.abstraction import Abstraction
from synth.solvers.game.arena import ANY_RANK, Mask
from synth.solvers.game.extraction import Extraction
from synth.solvers.game.grid import Grid
from synth.solvers.game.play import play


class Level:
    def __init__(
        self,
        problem: Problem,
        plant: Plant,
        specification: Specification,
        grid: Grid,
        number: int,
        is_timed: bool = False,
    ) -> None:
        self.specification, self.grid = specification, grid
        self.abstraction = Abstraction(problem, plant, specification, grid, number, is_timed)
        self.winning = play(self.abstraction, specification)
        self._is_patient = False

    def play_again(self) -> None:
        """After moves have been struck out."""
        self.winning = play(self.abstraction, self.specification)
        if self._is_patient:
            self.allow_any_time()
        vars(self).pop("extraction", None)

    def allow_any_time(self) -> None:
        """From now on, a cell counts as won even if it is too late for `within`."""
        self._is_patient = True
        self.winning = self.winning._replace(latest=ANY_RANK - 1)

    @property
    def wins_start(self) -> bool:
        is_on_grid = all(holds(self.grid.domain, box) for box in self.specification.start.region)
        return is_on_grid and bool(self.winning.cells[self.abstraction.start].all())

    @property
    def share(self) -> float:
        """Roughly, what is won of the start."""
        return self.grid.share(self.winning.cells, self.specification.start.region)

    @property
    def share_by_moves(self) -> float:
        """The same, but 0 if all of it has arrived for good already."""
        is_moving = self.specification.recurrent or self.winning.ranks[0][self.won_start].any()
        return self.share if is_moving else 0.0

    @property
    def slowest_start(self) -> int:
        """About the most periods from what is won of the start to the first target, if timed."""
        ranks = self.winning.ranks[0][self.won_start]
        return int(ranks.max(initial=0)) * (self.abstraction.tick or 1)

    def winnable_share(self) -> float:
        """An estimate of what ever finer grids could win of the start."""
        easier = play(self.abstraction.of_centres(), self.specification)
        return self.grid.share(easier.cells | self.winning.cells, self.specification.start.region)

    @cached_property
    def extraction(self) -> Extraction:
        """The moves for what is won of the start."""
        extraction = Extraction(self.abstraction, self.winning, self.specification.recurrent)
        extraction.run(self.won_start)
        return extraction

    @property
    def won_start(self) -> Mask:
        return self.abstraction.start & self.winning.cells
