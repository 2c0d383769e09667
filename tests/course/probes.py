"""Checks that run inside a lesson's kernel, after its last cell."""

import numpy as np

from fragkit.explorers.base import slider_range


def ends(control):
    if hasattr(control, "max"):
        return slider_range(control)
    return getattr(control, "options", (False, True))


def move_every_control(explorer):
    start = explorer.values
    for name, control in explorer.controls.items():
        pictures = set()
        for value in ends(control):
            explorer.set(**{name: value})
            pictures.add(explorer._repr_mimebundle_()["image/png"])
            assert np.isfinite(list(explorer.results.values())).all(), (explorer, name, value)
            assert_in_view(explorer, name, value)
        # Two controls have nothing to change until another has moved.
        idle = name == "subdivide" or (name, start.get("measure")) == ("period", "PGA")
        assert len(pictures) > 1 or idle, (explorer, name)
        control.value = start[name]


def assert_in_view(explorer, *setting):
    if type(explorer).__name__ == "NewmarkExplorer":  # It is there to leave its axes.
        return
    for line in explorer._moving:
        if line.axes.name == "3d" or not hasattr(line, "get_xydata"):
            continue
        points = line.get_xydata()[np.isfinite(line.get_xydata()).all(axis=1)]
        if not len(points) and line.get_linestyle() == "None":  # Dots may have nothing to mark.
            continue
        on_axes = (line.get_transform() - line.axes.transAxes).transform(points)
        inside = (np.abs(on_axes - 0.5) <= 0.501).all(axis=1)
        assert inside.mean() > 0.85, (explorer, setting, line.get_label())


def results_at(explorer, **values):
    """An explorer's results at some settings, leaving it as it was."""
    start = explorer.values
    explorer.set(**values)
    results = dict(explorer.results)
    for name, value in start.items():
        explorer.controls[name].value = value
    return results
