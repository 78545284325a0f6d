"""How large a study may be. Each limit lies well above real use."""

FILE_BYTES = 20_000_000
UNPACKED_BYTES = 100_000_000
SHEET_CELLS = 5_000_000
TABLE_ROWS = 200_000
TABLE_COLUMNS = 200
SECTIONS = 5_000
SWEEP_POINTS = 10_000
EVENTS = 100_000
NESTING = 20
ENTRIES = {
    **dict.fromkeys(("nodes", "supports", "members", "groups", "materials"), 20_000),
    "loads": 100_000,
    "variables": 1_000,
    "limit_states": 1_000,
}
