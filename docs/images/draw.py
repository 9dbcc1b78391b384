"""Redraw the README's pictures: python docs/images/draw.py"""

from pathlib import Path

import synth
from synth.guarantee.graph import PartGraph
from synth.guarantee.tubes import Tubes
from synth.report.canvas import drawing, image_bytes
from synth.report.tubes import tubes_figure

RUNS = {"polynomial": ([0.5, -0.75], 60), "vehicle": ([0.25, 0.25, 0], 1000)}


def draw(name: str, folder: Path) -> None:
    controller = synth.synthesize(synth.open_problem(name)).controller()
    run = synth.simulate(controller, *RUNS[name], samples=6)
    with drawing():
        figure = tubes_figure(Tubes(PartGraph(controller.certificate)), [run], views=1)
        figure.set_size_inches(6, 5.6)
        (folder / f"{name}.svg").write_bytes(image_bytes(figure, "svg"))


if __name__ == "__main__":
    for example in RUNS:
        draw(example, Path(__file__).parent)
