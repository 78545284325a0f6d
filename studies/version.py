"""The installed version."""

from functools import cache


@cache
def version() -> str:
    """The version of betaopt, or "unknown" in a checkout that is not installed."""
    from importlib import metadata

    try:
        return metadata.version("betaopt")
    except metadata.PackageNotFoundError:
        return "unknown"
