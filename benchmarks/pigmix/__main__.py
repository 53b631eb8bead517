"""Times the PigMix queries on two sites beside Apache Pig, and checks that the answers agree."""

import argparse
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.answers import difference
from benchmarks.measure import CommandFailed
from benchmarks.pigmix import table
from benchmarks.pigmix.contenders import Contender, EmbeddedSites, LocalPig, Outcome
from benchmarks.pigmix.workload import OUTPUT_SITE, QUERIES, Query, Sites, prepare_sites
from tools.pig_batch import PIG

BUILD = Path(__file__).resolve().parents[2] / "build" / "pigmix"
PLATFORMS = {
    "embedded": "two embedded sites",
    "one-cluster": "one Hadoop cluster, with every stage on YARN",
    "two-clusters": "two Hadoop sites, with every stage on YARN",
}


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.pigmix", description=__doc__)
    names = [query.name for query in QUERIES]
    parser.add_argument("--mb", type=float, default=256, help="size of the page views at each site; default: 256")
    parser.add_argument("--queries", nargs="+", choices=names, default=names, metavar="LNN", help="default: all")
    parser.add_argument("--on", choices=PLATFORMS, default="embedded", help="where the queries run; default: embedded")
    parser.add_argument("--data", type=Path, help="data to reuse, or where to generate it; default: under build/")
    options = parser.parse_args()
    if not options.mb > 0:
        parser.error("--mb must be above 0")
    if not (shutil.which("java") and shutil.which("mvn")):
        parser.error("Apache Pig needs Java 17 and Maven on the PATH")
    return options


def warm_up(sites: Sites) -> None:
    """Fetches Pig and fills the page cache, so that whoever runs first pays for neither."""
    subprocess.run([PIG, "--classpath"], stdout=subprocess.DEVNULL, check=True)
    for part in sites.inputs():
        with part.open("rb") as source, open(os.devnull, "wb") as sink:
            shutil.copyfileobj(source, sink)


def race(query: Query, sites: Sites, product: Contender, peers: Sequence[Contender]) -> table.Result:
    """Runs one query on each engine in turn. The answers, which can be as large as the input, are not kept."""
    with TemporaryDirectory(prefix="answers-", dir=sites.folder / OUTPUT_SITE) as answers:

        def run(number: int, contender: Contender) -> Outcome:
            with TemporaryDirectory(prefix="pigmix-") as scratch:
                return contender.run(query, f"{Path(answers).name}/{number}/{query.name}", Path(scratch))

        ours = run(0, product)
        theirs = {peer.name: run(number, peer) for number, peer in enumerate(peers, start=1)}
        differences = [
            f"{problem} (compared with {name})"
            for name, outcome in theirs.items()
            if (problem := difference(outcome.answer, ours.answer, query.sort_fields))
        ]
    assert ours.traffic
    measurements = {name: outcome.measurement for name, outcome in theirs.items()}
    return table.Result(query, ours.measurement, ours.traffic, measurements, differences)


@contextmanager
def engines(platform: str, sites: Sites, queries: Sequence[Query]) -> Iterator[tuple[Contender, list[Contender]]]:
    """The product and its peers, with the data where they read it."""
    if platform == "embedded":
        yield EmbeddedSites(sites), [LocalPig(sites)]
        return
    # These need the development extras, which the embedded benchmark does without.
    from benchmarks.pigmix.on_hadoop import HadoopSites, HdfsData, PigOnYarn
    from tools.cluster.start import running_servers
    from tools.cluster.workspace import Workspace

    with running_servers() as servers, Workspace(servers) as cluster:
        apart = platform == "two-clusters"
        data = HdfsData({"us": cluster.us, "eu": cluster.eu if apart else cluster.us})
        data.upload(sites, queries)
        product = HadoopSites(cluster, data, sites)
        product.warm_up()
        yield product, [LocalPig(sites) if apart else PigOnYarn(data, sites)]


def main() -> int:
    options = parse_options()
    sites = prepare_sites(options.data or BUILD / f"{options.mb:g}mb", options.mb)
    queries = [query for query in QUERIES if query.name in options.queries]
    warm_up(sites)
    with engines(options.on, sites, queries) as (product, peers):
        return run_queries(PLATFORMS[options.on], queries, sites, product, peers)


def run_queries(
    where: str, queries: Sequence[Query], sites: Sites, product: Contender, peers: Sequence[Contender]
) -> int:
    views = sum(part.stat().st_size for part in sites.inputs("page_views"))
    print(f"PigMix on {where}, {views / 1e6:,.0f} MB of page views in all, {os.cpu_count()} cores\n")
    print(table.heading(product.name, [peer.name for peer in peers]), flush=True)
    results, problems = [], []
    for query in queries:
        try:
            result = race(query, sites, product, peers)
        except CommandFailed as failure:
            problems.append(f"{query.name}: {failure}")
        else:
            results.append(result)
            problems += result.differences
            print(table.row(result), flush=True)
    if results:
        print(f"\n{table.summary(results)}", flush=True)
    for problem in problems:
        print(f"\n{problem}", file=sys.stderr)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
