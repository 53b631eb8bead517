"""The commands and their options. Each imports what it needs when it runs, so that `--help` is quick."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

app = typer.Typer(
    help="Run one Pig Latin script across several sites, each part beside its data.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["--help", "-h"]},
)

Script = Annotated[Path | None, Argument(metavar="[SCRIPT.pig]", help="The Pig Latin script.", show_default=False)]
Statements = Annotated[
    str | None, Option("-e", "-execute", "--execute", metavar="STATEMENTS", help="Use these in place of a script.")
]
Conf = Annotated[
    Path | None,
    Option(metavar="FILE", help="The federation file. Default: $PIGOUT_CONF, ./federation.toml, or just local files."),
]
Params = Annotated[list[str] | None, Option("-p", "-param", "--param", metavar="NAME=VALUE", help="Set a parameter.")]
ParamFiles = Annotated[
    list[Path] | None, Option("-m", "-param_file", "--param-file", metavar="FILE", help="Read parameters from a file.")
]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace existing output, once the new output is complete.")]
RulesOff = Annotated[
    list[str] | None,
    Option("-t", "-optimizer_off", "--optimizer-off", metavar="RULE", help="Plan without this rule, or without `all`."),
]
Definitions = Annotated[list[str] | None, Option("-D", metavar="NAME=VALUE", help="SET this before the first line.")]
# The rest of Pig's own spellings, for the wrappers that pass them.
PigFile = Annotated[Path | None, Option("-f", "-file", hidden=True)]
PigMode = Annotated[str | None, Option("-x", "-exectype", hidden=True)]
PigProperties = Annotated[list[Path] | None, Option("-P", "-propertyFile", hidden=True)]
PigOneByOne = Annotated[bool, Option("-M", "-no_multiquery", hidden=True)]
PigStopOnFailure = Annotated[bool, Option("-F", "-stop_on_failure", hidden=True)]  # A run always does.
PigLog = Annotated[Path | None, Option("-l", "-logfile", hidden=True)]
Report = Annotated[Path | None, Option(metavar="FILE.json", help="Write the run report.")]
AsJson = Annotated[bool, Option("--json", help="Print JSON.")]
_RUN_HELP = "A run's name, the beginning of it, or `last`."
Run = Annotated[str, Argument(metavar="RUN", help=_RUN_HELP, show_default=False)]
UnusedConf = Annotated[Path | None, Option("--conf", metavar="FILE", help="Accepted, but the record is all it needs.")]
MovedConf = Annotated[
    Path | None, Option("--conf", metavar="FILE", help="The federation file, if the one that a run used is gone.")
]


@app.command()
def submit(
    context: typer.Context,
    script: Script = None,
    statements: Statements = None,
    conf: Conf = None,
    params: Params = None,
    param_files: ParamFiles = None,
    overwrite: Overwrite = False,
    rules_off: RulesOff = None,
    report: Report = None,
    definitions: Definitions = None,
    only_check: Annotated[
        bool, Option("-c", "-check", help="Check the script, but not its inputs; run nothing.")
    ] = False,
    only_substitute: Annotated[bool, Option("-r", "-dryrun", hidden=True)] = False,
    file: PigFile = None,
    mode: PigMode = None,
    property_files: PigProperties = None,
    one_by_one: PigOneByOne = False,
    stop_on_failure: PigStopOnFailure = False,
    log: PigLog = None,
) -> None:
    """Run a script."""
    from pigout.cli.pig_options import federation_for, logging_errors, settings
    from pigout.cli.scripts import check_script, read_submission, write_substituted
    from pigout.cli.submit import run_script

    with logging_errors(log):
        given = settings(property_files or (), definitions or (), one_by_one)
        submission = read_submission(_only(script, file), statements, params, param_files, overwrite, rules_off, given)
        if only_substitute:
            write_substituted(submission)
        elif only_check:
            check_script(submission, federation_for(conf, mode))
        else:
            run_script(submission, federation_for(conf, mode), report, started=context.obj)


@app.command()
def explain(
    script: Script = None,
    statements: Statements = None,
    conf: Conf = None,
    params: Params = None,
    param_files: ParamFiles = None,
    overwrite: Overwrite = False,
    rules_off: RulesOff = None,
    report: Annotated[Path | None, Option(hidden=True)] = None,  # So that any `submit` line can be explained.
    as_json: Annotated[bool, Option("--json", help="Print the plan as JSON.")] = False,
    as_dot: Annotated[bool, Option("--dot", help="Print the plan as a Graphviz graph.")] = False,
    verbose: Annotated[bool, Option("--verbose", help="Also show the logical plan after each rule.")] = False,
    definitions: Definitions = None,
    file: PigFile = None,
    mode: PigMode = None,
    property_files: PigProperties = None,
    one_by_one: PigOneByOne = False,
    stop_on_failure: PigStopOnFailure = False,
    log: PigLog = None,
) -> None:
    """Show what would run where, and run nothing."""
    from pigout.cli.pig_options import federation_for, settings
    from pigout.cli.scripts import explain_script, read_submission

    if as_json + as_dot + verbose > 1:
        raise typer.BadParameter("give only one of --json, --dot and --verbose")
    given = settings(property_files or (), definitions or (), one_by_one)
    submission = read_submission(_only(script, file), statements, params, param_files, overwrite, rules_off, given)
    federation = federation_for(conf, mode)
    explain_script(submission, federation, "json" if as_json else "dot" if as_dot else "verbose" if verbose else "text")


def _only(script: Path | None, file: Path | None) -> Path | None:
    if script and file:
        raise typer.BadParameter("give one script")
    return script or file


@app.command()
def status(
    run: Annotated[str | None, Argument(metavar="[RUN]", help=_RUN_HELP, show_default=False)] = None,
    conf: UnusedConf = None,
    everything: Annotated[bool, Option("--all", help="List every run, not only the latest and the live.")] = False,
    as_json: AsJson = False,
) -> None:
    """List the recent runs, or show one run's stages and transfers."""
    from pigout.cli.records import list_runs, show_status

    if run is None:
        list_runs(everything, as_json)
    else:
        show_status(run, as_json)


@app.command()
def logs(run: Run, conf: UnusedConf = None) -> None:
    """Show a run's events, counters and logs, and why it failed."""
    from pigout.cli.records import show_logs

    show_logs(run)


@app.command()
def cancel(run: Run, conf: MovedConf = None) -> None:
    """Stop a run and its YARN jobs, and remove its scratch files."""
    from pigout.cli.cleaning import cancel_run

    cancel_run(run, conf)


@app.command()
def clean(
    conf: MovedConf = None,
    records: Annotated[bool, Option("--records", help="Also remove the records of runs that ended long ago.")] = False,
    older_than: Annotated[
        str | None, Option(metavar="AGE", help="How long ago, like 90m, 12h or 7d. Default: 7d.")
    ] = None,
) -> None:
    """Remove what dead runs left at their sites."""
    from pigout.cli.cleaning import clean_runs

    if older_than is not None and not records:
        raise typer.BadParameter("--older-than goes with --records")
    clean_runs(conf, ("7d" if older_than is None else older_than) if records else None)


@app.command()
def doctor(conf: Conf = None, as_json: AsJson = False) -> None:
    """Check every site and link, and say how to mend what fails."""
    from pigout.cli.doctor import run_doctor

    run_doctor(conf, as_json)


@app.command()
def agent(
    site: Annotated[str, Option(metavar="NAME", help="The site that this agent serves.", show_default=False)],
    conf: Conf = None,
    stdio: Annotated[bool, Option("--stdio", hidden=True)] = False,  # How a coordinator starts it through SSH.
) -> None:
    """Run a site's standing agent."""
    from pigout.cli.agent import run_agent

    run_agent(site, conf, stdio)
