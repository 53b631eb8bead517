"""The benchmark's results as Markdown."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import geometric_mean

from benchmarks.measure import Measurement
from benchmarks.pigmix.contenders import Traffic
from benchmarks.pigmix.workload import Query


@dataclass(frozen=True)
class Result:
    query: Query
    product: Measurement
    traffic: Traffic
    peers: Mapping[str, Measurement]
    differences: Sequence[str]

    def ratio(self, peer: str) -> float:
        return self.peers[peer].seconds / self.product.seconds


def heading(product: str, peers: Sequence[str]) -> str:
    peer_columns = [column for peer in peers for column in (f"{peer} (s)", "Ratio")]
    figures = [f"{product} (s)", *peer_columns, "Peak memory (MB)", "Bytes between sites"]
    return _line(["Query", *figures, "Answer"]) + "\n" + _line(["---", *["---:"] * len(figures), "---"])


def row(result: Result) -> str:
    cells = [result.query.name, f"{result.product.seconds:.2f}"]
    for peer, measurement in result.peers.items():
        cells += [f"{measurement.seconds:.2f}", f"{result.ratio(peer):.1f}"]
    cells += [f"{result.product.peak_bytes / 1e6:,.0f}", f"{result.traffic.wan_bytes:,}"]
    return _line([*cells, "DIFFERS" if result.differences else "same"])


def summary(results: Sequence[Result]) -> str:
    lines = [
        f"Geometric mean of the ratios to {peer}: {geometric_mean(result.ratio(peer) for result in results):.2f}."
        for peer in results[0].peers
    ]
    largest = max(results, key=lambda result: result.product.peak_bytes)
    lines.append(f"Highest peak of one process: {largest.product.peak_bytes / 1e6:,.0f} MB ({largest.query.name}).")
    if unsorted := [result.traffic for result in results if not result.query.sort_fields]:
        crossed = sum(traffic.wan_bytes for traffic in unsorted)
        copied = sum(traffic.copy_bytes for traffic in unsorted)
        lines.append(
            f"Queries that do not sort ({len(unsorted)}): {crossed / 1e6:,.2f} MB crossed between sites; "
            f"copying their inputs would move {copied / 1e6:,.1f} MB."
        )
    return "\n".join(f"- {line}" for line in lines)


def _line(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"
