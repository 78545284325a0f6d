"""A family of square lattice towers, to show how the cost grows with the number of members."""

import tomli_w

CORNERS = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
MEMBERS_A_STOREY = 18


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
    group = {"material": "steel", "area": 3e-3, "min_area": 1e-4, "max_area": 0.2}
    return tomli_w.dumps(
        {
            "format": 1,
            "variables": {
                "Wx": {"distribution": "normal", "mean": 6, "cov": 0.3},
                "Wy": {"distribution": "normal", "mean": 3, "cov": 0.3},
                "G": {"distribution": "normal", "mean": 15, "cov": 0.1},
                "fy": {"distribution": "normal", "mean": 300e3, "cov": 0.1, "per": "member"},
            },
            "materials": {
                "steel": {
                    "E": 2.1e8,
                    "density": 7850,
                    "axial": {"strength": "fy", "compression": 0.8},
                }
            },
            "groups": {bar["group"]: group for bar in bars.values()},
            "nodes": nodes,
            "supports": {f"n0_{k}": "pinned" for k in range(4)},
            "members": bars,
            "loads": loads,
            "design": {"target_beta": 3.8},
        }
    )
