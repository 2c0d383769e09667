"""An explorer that moves with no Python behind it: pictures drawn in advance, and a slider.

The explorer's still stays on the page. Each frame is laid over it, and holds only the pixels that
differ, which is a small share of them.
"""

import base64
import io
import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from PIL import Image

from fragkit.explorers.base import Explorer
from fragkit.explorers.controls import written
from fragkit.reports.messages import send
from fragkit.reports.wording import render

CHANNEL = "fragkit_flipbooks"  # The key, in an output's metadata, under which frames travel.
LAST_CELL = "from fragkit.course.flipbook import publish\npublish(Out)"

_PAGE_BUDGET = 3_200_000  # Characters of frames in one lesson, whose page stays under 5 MB.
_MOST_FRAMES = {"slider": 41, "player": 241}

SCRIPT = """<script>
for (const figure of document.querySelectorAll(".flipbook")) {
  const book = JSON.parse(figure.querySelector("script").textContent);
  const slider = figure.querySelector("input"), button = figure.querySelector("button");
  const layer = Object.assign(new Image(), {alt: ""});
  let timer = null;
  const show = () => {
    const frame = book.frames[slider.value];
    layer.src = "data:image/webp;base64," + frame.picture;
    figure.querySelector("output").textContent = frame.value;
    figure.querySelector("figcaption").textContent = frame.caption;
  };
  const pause = () => { clearInterval(timer); timer = null; button.textContent = "Play"; };
  const step = () => { slider.stepUp(); show(); if (slider.value === slider.max) pause(); };
  slider.oninput = show;
  if (button) button.onclick = () => {
    if (timer) return pause();
    if (slider.value === slider.max) slider.value = 0;
    show();
    button.textContent = "Pause";
    timer = setInterval(step, book.interval);
  };
  show();
  figure.querySelector(".stack").append(layer);
  figure.querySelector(".controls").hidden = false;
}
</script>"""


def publish(results: Mapping[int, Any]) -> None:
    """In a lesson's kernel: send out the frames of each explorer, by its cell's number."""
    explorers = {cell: each for cell, each in results.items() if isinstance(each, Explorer)}
    books = {str(cell): draw(explorer) for cell, explorer in explorers.items()}
    while sum(map(_size, books.values())) > _PAGE_BUDGET:
        _thin(max(books.values(), key=_size))
    send(CHANNEL, books)


def draw(explorer: Explorer) -> dict[str, Any]:
    """The frames along the explorer's leading slider, with its other controls left as they are."""
    control, still = explorer.controls[explorer.leading], _pixels(explorer.view()[0])
    opening, stops = control.value, control.stops
    stride = -(-len(stops) // _MOST_FRAMES["player" if control.play else "slider"])
    frames = []
    for value in sorted({*stops[::stride], stops[-1], opening}):
        control.value = value
        picture, caption = explorer.view()
        frame = {"value": written(value), "caption": caption, "opening": bool(value == opening)}
        frames.append(frame | {"picture": _difference(_pixels(picture), still)})
    control.value = opening
    interval = control.play.interval * stride if control.play else None
    return {"label": control.description, "interval": interval, "frames": frames}


def figure(book: Mapping[str, Any], still: str, caption: str) -> str:
    """HTML for the frames of `book` over `still`, a PNG in base64. `SCRIPT` brings it to life."""
    start = next(number for number, frame in enumerate(book["frames"]) if frame["opening"])
    return render("book", "flipbook", book, start, still.strip(), caption)


def _pixels(picture: bytes) -> np.ndarray:
    return np.asarray(Image.open(io.BytesIO(picture)), dtype=np.int16)


def _difference(pixels: np.ndarray, still: np.ndarray) -> str:
    """`pixels` where they differ from `still`, and clear elsewhere, as WebP in base64."""
    differs = (np.abs(pixels - still) > 8).any(axis=2)
    layer = np.zeros((*differs.shape, 4), dtype=np.uint8)
    layer[differs, :3] = (pixels[differs] + 8) // 17 * 17  # Sixteen shades pack far better.
    layer[differs, 3] = 255
    file = io.BytesIO()
    Image.fromarray(layer).save(file, "webp", lossless=True, method=1, quality=30)
    return base64.b64encode(file.getvalue()).decode()


def _size(book: Mapping[str, Any]) -> int:
    return len(json.dumps(book))


def _thin(book: dict[str, Any]) -> None:
    """Drop every other frame, but not the opening one or the last."""
    *frames, last = book["frames"]
    kept = [frame for number, frame in enumerate(frames) if number % 2 == 0 or frame["opening"]]
    book["frames"] = [*kept, last]
    book["interval"] = book["interval"] and 2 * book["interval"]
