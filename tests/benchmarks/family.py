"""Families of generated studies, to show how the cost grows with the number of members."""

from itertools import product

import tomli_w

CORNERS = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
MEMBERS_A_STOREY = 18
STEEL = {"E": 2.1e8, "density": 7850}


def tower(members):
    """The study of a tapered tower of about that many bars, four groups to each five storeys."""
    storeys = max(round(members / MEMBERS_A_STOREY), 1)
    nodes, bars, loads = {}, {}, []
    for floor in range(storeys + 1):
        half = 1 + 0.15 * (storeys - floor)
        for k, (x, y) in enumerate(CORNERS):
            here, beside, across = (f"n{floor}_{(k + step) % 4}" for step in range(3))
            nodes[here] = [half * x, half * y, 3.0 * floor]
            if floor == 0:
                continue
            below = [f"n{floor - 1}_{(k + step) % 4}" for step in (0, 1, 3)]
            ends = [("leg", below[0]), ("brace", below[1]), ("brace", below[2]), ("ring", beside)]
            for kind, other in ends + [("plan", across)] * (k < 2):
                bars[f"m{len(bars)}"] = {
                    "nodes": [here, other],
                    "group": f"{kind}{(floor - 1) // 5}",
                }
            for variable, force in (("Wx", [1, 0, 0]), ("Wy", [0, 1, 0]), ("G", [0, 0, -1])):
                loads.append({"node": here, "force": force, "variable": variable})
    sizes = {"area": 3e-3, "min_area": 1e-4, "max_area": max(storeys / 280, 1) ** 2 / 5}
    variables = {
        "Wx": {"distribution": "normal", "mean": 6, "cov": 0.3},
        "Wy": {"distribution": "normal", "mean": 3, "cov": 0.3},
        "G": {"distribution": "normal", "mean": 15, "cov": 0.1},
        "fy": {"distribution": "normal", "mean": 300e3, "cov": 0.1, "per": "member"},
    }
    supports = {f"n0_{k}": "pinned" for k in range(4)}
    return _truss(variables, 0.8, sizes, nodes, supports, bars, loads)


def roof(members):
    """A square double-layer grid of about that many bars, on a column at every fifth node."""
    bays = 5 * max(round((members / 8) ** 0.5 / 5), 1)
    nodes, bars, loads = {}, {}, []

    def join(kind, i, j, one, other):
        to_column = max(min(k % 5, -k % 5) for k in (i, j))
        edge = "edge" if min(i, j, bays - i, bays - j) < 5 else "inner"
        bars[f"m{len(bars)}"] = {"nodes": [one, other], "group": f"{kind}_{edge}_{to_column}"}

    for i, j in product(range(bays + 1), repeat=2):
        top, low = f"t{i}_{j}", f"b{i}_{j}"
        nodes[top] = [3.0 * i, 3.0 * j, 2.0]
        share = (1 + (0 < i < bays)) * (1 + (0 < j < bays)) / 4
        loads += [{"node": top, "force": [0, 0, -9 * share], "variable": v} for v in ("G", "S")]
        for a, b in ((i - 1, j), (i, j - 1)):
            if min(a, b) >= 0:
                join("top", i, j, top, f"t{a}_{b}")
            if min(a, b) >= 0 and max(i, j) < bays:
                join("bottom", i, j, low, f"b{a}_{b}")
        if max(i, j) < bays:
            nodes[low] = [3.0 * i + 1.5, 3.0 * j + 1.5, 0.0]
            for a, b in product((i, i + 1), (j, j + 1)):
                join("web", a, b, low, f"t{a}_{b}")
    supports = {f"t{i}_{j}": ["z"] for i, j in product(range(0, bays + 1, 5), repeat=2)}
    supports |= {f"t{i}_{j}": "pinned" for i, j in product((0, bays), repeat=2)}
    sizes = {"area": 1e-3, "min_area": 5e-5, "max_area": 0.05}
    variables = {
        "G": {"distribution": "normal", "mean": 0.8, "cov": 0.1},
        "S": {"distribution": "gumbel", "mean": 0.7, "cov": 0.3},
        "fy": {"distribution": "lognormal", "mean": 400e3, "cov": 0.07, "per": "member"},
    }
    return _truss(variables, 0.6, sizes, nodes, supports, bars, loads)


def _truss(variables, compression, sizes, nodes, supports, bars, loads):
    axial = {"strength": "fy", "compression": compression}
    return tomli_w.dumps(
        {
            "format": 1,
            "variables": variables,
            "materials": {"steel": STEEL | {"axial": axial}},
            "groups": {bar["group"]: {"material": "steel"} | sizes for bar in bars.values()},
            "nodes": nodes,
            "supports": supports,
            "members": bars,
            "loads": loads,
            "design": {"target_beta": 3.8},
        }
    )


def frame(spans):
    """A plane office frame of ten storeys with about that many loaded beams, with interaction."""
    bays = max(round(spans / 10), 1)
    nodes = {f"n{i}_{j}": [7.0 * j, 3.6 * i] for i, j in product(range(11), range(bays + 1))}
    members, loads = {}, []
    for i, j in product(range(1, 11), range(bays + 1)):
        column = "lower" if i <= 5 else "upper"
        members[f"c{i}_{j}"] = {"nodes": [f"n{i - 1}_{j}", f"n{i}_{j}"], "group": column}
        loads.append({"node": f"n{i}_{j}", "force": [1, 0], "variable": "W"})
        if j:
            members[f"b{i}_{j}"] = {"nodes": [f"n{i}_{j - 1}", f"n{i}_{j}"], "group": "beam"}
            loads += [{"member": f"b{i}_{j}", "uniform": [0, -1], "variable": v} for v in "GQ"]
    sections = {"lower": "HEB 280", "upper": "HEB 200", "beam": "IPE 300"}
    strength = {"strength": "fy"}
    return tomli_w.dumps(
        {
            "format": 1,
            "units": {"force": "kN", "length": "m", "mass": "kg"},
            "variables": {
                "G": {"distribution": "normal", "mean": 27, "cov": 0.1},
                "Q": {"distribution": "gumbel", "mean": 12, "cov": 0.3},
                "W": {"distribution": "gumbel", "mean": 3, "cov": 0.3},
                "fy": {"distribution": "lognormal", "mean": 400e3, "cov": 0.07, "per": "group"},
            },
            "materials": {
                "steel": STEEL | {"axial": strength, "bending": strength, "interaction": "bilinear"}
            },
            "groups": {
                name: {"material": "steel", "kind": "beam", "section": section}
                for name, section in sections.items()
            },
            "nodes": nodes,
            "supports": {f"n0_{j}": "fixed" for j in range(bays + 1)},
            "members": members,
            "loads": loads,
            "design": {"target_beta": 3.8},
        }
    )


FAMILIES = {"tower": tower, "roof": roof, "frame": frame}
