"""A proof's descent as SVG."""

from collections.abc import Sequence
from xml.etree import ElementTree

_WIDTH, _HEIGHT = 960, 420
_LEFT, _RIGHT, _TOP, _BOTTOM = 80, 930, 50, 360
_TICKS = 5
_ELLIPTIC, _CLASSICAL, _AXIS = "#1f6fb2", "#e08a00", "#555555"


def descent(title: str, steps: Sequence[tuple[int, str]]) -> str:
    """The bits left at each step, from the bits and the kind of each."""
    svg = ElementTree.Element("svg", xmlns="http://www.w3.org/2000/svg")
    svg.attrib |= {"width": str(_WIDTH), "height": str(_HEIGHT), "font-family": "sans-serif"}
    svg.attrib |= {"viewBox": f"0 0 {_WIDTH} {_HEIGHT}", "font-size": "13"}

    def add(tag: str, **attributes: object) -> ElementTree.Element:
        named = {name.replace("_", "-"): str(value) for name, value in attributes.items()}
        return ElementTree.SubElement(svg, tag, named)

    def write(text: object, x: float, y: float, anchor: str = "middle", **more: object) -> None:
        add("text", x=x, y=y, text_anchor=anchor, **more).text = str(text)

    # Each axis ends on a tick, and its ticks are whole numbers.
    across = max(1, -(-len(steps) // _TICKS))
    up = -(-max([64, *(bits for bits, _ in steps)]) // _TICKS)

    def place(step: int, bits: int) -> tuple[float, float]:
        x = _LEFT + (_RIGHT - _LEFT) * step / (across * _TICKS)
        return round(x, 1), round(_BOTTOM - (_BOTTOM - _TOP) * bits / (up * _TICKS), 1)

    add("rect", width=_WIDTH, height=_HEIGHT, fill="white")
    write(title, _WIDTH / 2, 28, font_size=18)
    add("path", d=f"M{_LEFT} {_TOP}V{_BOTTOM}H{_RIGHT}", fill="none", stroke=_AXIS)
    for tick in range(_TICKS + 1):
        x, y = place(tick * across, tick * up)
        write(tick * across, x, _BOTTOM + 18)
        write(tick * up, _LEFT - 8, y + 4, "end")
    write("steps taken", (_LEFT + _RIGHT) / 2, _BOTTOM + 42)
    write("bits left", -(_TOP + _BOTTOM) / 2, 20, transform="rotate(-90)")

    points = [place(index, bits) for index, (bits, _) in enumerate(steps)]
    add("polyline", points=" ".join(f"{x},{y}" for x, y in points), fill="none", stroke=_ELLIPTIC)
    colours = [_ELLIPTIC if kind == "elliptic" else _CLASSICAL for _, kind in steps]
    for (x, y), colour in zip(points, colours, strict=True):
        add("circle", cx=x, cy=y, r=3, fill=colour)
    for y, name, colour in (_TOP + 10, "elliptic", _ELLIPTIC), (_TOP + 30, "N±1", _CLASSICAL):
        add("circle", cx=_RIGHT - 150, cy=y - 4, r=4, fill=colour)
        write(f"{name} steps: {colours.count(colour)}", _RIGHT - 140, y, "start")
    return ElementTree.tostring(svg, encoding="unicode")
