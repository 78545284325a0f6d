"""A small study in N and mm, as plain data and as tables."""

import copy
from pathlib import Path

import pytest

from studies.input.study import Study, StudyError

_DATA = {
    "title": "Brücke",
    "units": {"force": "N", "length": "mm", "mass": "kg"},
    "variables": {
        "P": {"distribution": "normal", "mean": 1.5, "cov": 0.1},
        "fy": {"distribution": "lognormal", "mean": 355.5, "cov": 0.07, "per": "member"},
    },
    "materials": {
        "steel": {
            "E": 210000,
            "density": 7.85e-6,
            "axial": {"strength": "fy"},
            "bending": {"strength": "fy"},
        }
    },
    "groups": {
        "Träger": {
            "material": "steel",
            "kind": "beam",
            "area": 2850.5,
            "inertia": 19430000,
            "plastic_modulus": 220600,
        },
        "web": {"material": "steel", "catalogue": "tubes"},
    },
    "nodes": {"1": [0, 0], "2": [2500.5, 0], "3": [5000, -120.25], "Tête": [2500, 2000]},
    "supports": {"1": "pinned", "3": ["y"]},
    "members": {
        "m1": {"nodes": ["1", "2"], "group": "Träger", "releases": ["end"]},
        "m2": {"nodes": ["2", "3"], "group": "Träger"},
        "m3": {"nodes": ["1", "Tête"], "group": "web"},
        "m4": {"nodes": ["Tête", "3"], "group": "web"},
        "m5": {"nodes": ["2", "Tête"], "group": "web"},
    },
    "loads": [
        {"node": "Tête", "force": [1250, -20000.5], "variable": "P", "case": "wind"},
        {"member": "m2", "uniform": [0, -2.5], "variable": "P", "case": "snow"},
    ],
    "catalogues": {
        "tubes": [
            {"name": "48x3", "area": 424.1, "inertia": 107800},
            {"name": "60x3", "area": 537.2, "inertia": 218800},
            {"name": "76x4", "area": 904.8, "inertia": 588000},
        ]
    },
    "design": {"target_beta": 3.8},
}

TABLES = {
    "nodes": "name,x [mm],y [mm]\n1,0,0\n2,2500.5,0\n3,5000,-120.25\nTête,2500,2000\n",
    "members": (
        "name,start,end,group,releases\nm1,1,2,Träger,end\nm2,2,3,Träger,\n"
        "m3,1,Tête,web,\nm4,Tête,3,web,\nm5,2,Tête,web,\n"
    ),
    "supports": "node,held\n1,pinned\n3,y\n",
    "loads": (
        "node,member,Fx [N],Fy [N],wy [N/mm],variable,case\n"
        "Tête,,1250,-20000.5,,P,wind\n,m2,,,-2.5,P,snow\n"
    ),
    "groups": (
        "name,material,kind,area,inertia,plastic_modulus,catalogue\n"
        "Träger,steel,beam,2850.5,19430000,220600,\nweb,steel,,,,,tubes\n"
    ),
    "catalogues.tubes": (
        "name,area [mm2],inertia [mm4]\n48x3,424.1,107800\n60x3,537.2,218800\n76x4,904.8,588000\n"
    ),
}


def data() -> dict:
    return copy.deepcopy(_DATA)


def study(overrides: dict | None = None) -> Study:
    return Study.from_dict(data()).vary(overrides or {})


def with_table(folder: Path, table: str, content: str | bytes, **options) -> Study:
    """The study with one of its tables read from this content."""
    path = folder / "table.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    given = data()
    holder = given["catalogues"] if "." in table else given
    holder[table.split(".")[-1]] = {"file": path.name, **options}
    return Study.from_dict(given, folder)


def refusal(function, *arguments, **options) -> str:
    with pytest.raises(StudyError) as caught:
        function(*arguments, **options)
    return str(caught.value)
