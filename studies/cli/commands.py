"""The commands and their options. Nothing numerical is imported until one of them runs."""

import json
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from studies.cli import watch
from studies.cli.session import Work, reporting_errors, run, say
from studies.version import version

app = typer.Typer(
    help="Find the lightest truss or frame that meets a target system reliability index.",
    epilog="Start with: betaopt design footbridge --out results",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)

Source = Annotated[
    str, typer.Argument(metavar="STUDY", help="A study file, or the name of a bundled example.")
]
Overrides = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Override a dotted key, as in design.target_beta=4. May be repeated.",
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]
Samples = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Judge the samples on this Dask scheduler."),
]
Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Write the report, JSON, tables and figures to this folder."),
]


def _show_version(asked: bool) -> None:
    if asked:
        print(f"betaopt {version()}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Holds the options that need no command."""


def _add(name: str, work: Work, summary: str) -> None:
    """Add a command that has no options of its own."""

    @app.command(name, help=summary)
    def command(
        study: Source, set: Overrides = None, as_json: AsJson = False, out: Out = None
    ) -> None:
        run(work, study, set, as_json, out)


@app.command()
def design(
    study: Source,
    set: Overrides = None,
    as_json: AsJson = False,
    out: Out = None,
    cluster: Samples = None,
) -> None:
    """Find and check the lightest sections, shape or parameters that meet the criteria."""
    run(partial(watch.design, cluster=cluster), study, set, as_json, out, sizes=True, slow=True)


@app.command()
def analyze(
    study: Source,
    set: Overrides = None,
    as_json: AsJson = False,
    out: Out = None,
    cluster: Samples = None,
) -> None:
    """Find the index, the failure modes and what drives the risk."""
    run(partial(watch.analyze, cluster=cluster), study, set, as_json, out)


_add("solve", watch.solve, "Find the forces, displacements and load factors at the means.")
_add("simulate", watch.simulate, "Estimate the failure probability by simulation.")
_add("lifetime", watch.lifetime, "Find the reliability over a life of pulse loads or of wear.")


@app.command()
def sweep(
    study: Source,
    set: Overrides = None,
    as_json: AsJson = False,
    out: Out = None,
    each: Annotated[
        str,
        typer.Option("--run", metavar="RUN", help="design, analyze, simulate, solve or lifetime."),
    ] = "design",
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Worker processes; by default one a core.")
    ] = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For each point; by default an hour.")
    ] = None,
) -> None:
    """Design, or run otherwise, every combination in the study's [sweep].

    With --out each point is saved as it ends, and the same command goes on from there.
    """
    work = partial(
        watch.sweep, out=out, workers=workers, cluster=cluster, time_limit=time_limit, run=each
    )
    run(work, study, set, as_json, out, slow=True)


_add("calibrate", watch.calibrate, "Find the partial factors that come nearest the target.")
_add("check", watch.check, "Validate a study without solving it; with --out, draw it too.")


@app.command()
def examples(as_json: AsJson = False) -> None:
    """List the bundled studies. Each runs by its name."""
    with reporting_errors(as_json):
        from studies.input.examples import list_examples

        titles = list_examples()
        lines = (f"{name:{max(map(len, titles))}}  {title}" for name, title in titles.items())
        print(json.dumps({"examples": titles}, indent=2) if as_json else "\n".join(lines))


@app.command()
def new(
    example: Annotated[
        str, typer.Argument(metavar="[EXAMPLE]", help="The example to copy.")
    ] = "footbridge",
    destination: Annotated[
        Path, typer.Argument(metavar="[DESTINATION]", help="A .toml file or a folder.")
    ] = Path(),
    tables: Annotated[
        bool, typer.Option("--tables", help="Put the model in CSV files beside the study.")
    ] = False,
) -> None:
    """Copy an example, with its comments, to start from."""
    with reporting_errors(as_json=False):
        from studies.input.examples import copy_example

        if example.casefold().endswith(".toml") and destination == Path():
            example, destination = "footbridge", Path(example)
        for path in copy_example(example, destination, tables):
            say(f"Wrote {path}", error=False)


@app.command()
def schema() -> None:
    """Print the JSON Schema of a study file, for editors."""
    with reporting_errors(as_json=False):
        from studies.input.editor import json_schema

        print(json.dumps(json_schema(), indent=2))
