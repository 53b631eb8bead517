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
    str | None, Option("-e", "--execute", metavar="STATEMENTS", help="Use these in place of a script.")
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
    list[str] | None, Option("-t", "--optimizer-off", metavar="RULE", help="Plan without this rule, or without `all`.")
]
Report = Annotated[Path | None, Option(metavar="FILE.json", help="Write the run report.")]


@app.command()
def submit(
    script: Script = None,
    statements: Statements = None,
    conf: Conf = None,
    params: Params = None,
    param_files: ParamFiles = None,
    overwrite: Overwrite = False,
    rules_off: RulesOff = None,
    report: Report = None,
) -> None:
    """Run a script."""
    from pigout.cli.scripts import read_submission, run_script

    run_script(read_submission(script, statements, params, param_files, overwrite, rules_off), conf, report)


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
) -> None:
    """Show what would run where, and run nothing."""
    from pigout.cli.scripts import explain_script, read_submission

    if as_json + as_dot + verbose > 1:
        raise typer.BadParameter("give only one of --json, --dot and --verbose")
    submission = read_submission(script, statements, params, param_files, overwrite, rules_off)
    explain_script(submission, conf, "json" if as_json else "dot" if as_dot else "verbose" if verbose else "text")


@app.command()
def agent(
    site: Annotated[str, Option(metavar="NAME", help="The site that this agent serves.", show_default=False)],
    conf: Conf = None,
    stdio: Annotated[bool, Option("--stdio", hidden=True)] = False,  # How a coordinator starts it through SSH.
) -> None:
    """Run a site's standing agent."""
    from pigout.cli.agent import run_agent

    run_agent(site, conf, stdio)
