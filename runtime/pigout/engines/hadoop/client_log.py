"""What Hadoop's job client prints, which is all that a plain user account learns of a job."""

import re
from collections import deque

_NEWS = re.compile(
    r"Running job: (?P<job>job_\w+)"
    r"|map (?P<mapped>\d+)% reduce (?P<reduced>\d+)%"
    r"|Task Id : (?P<failed>attempt_\w+), Status : FAILED"
    r"|Job job_\w+ (?P<succeeded>completed successfully)"
    r"|Retrying connect to server: (?P<server>[^\s/]*)\S*?(?P<port>:\d+)"
    r"|(?P<counters>Counters: \d+)"
    r"|(?:failed with state \w+ due to:|Error [Ll]aunching [Jj]ob ?[:,]|Exception in thread \S+) *(?P<error>.*)"
)
_COUNTER = re.compile(r"\t\t([^=]+)=(-?\d+)")
_KEPT_LINES = 200
_KEPT_CHARACTERS = 24_000
_REMEDIES = {
    r"unknown queue|queue.*(not exist|not found)|non-leaf queue|cannot submit applications to queue": (
        "set the site's `queue` to one that `mapred queue -list` shows"
    ),
    r"more than the supported max|[Ii]nvalid resource request": (
        "lower the site's `task_memory`, or `mapreduce.map.memory.mb` and `mapreduce.reduce.memory.mb`"
    ),
    r"beyond (the )?'?(physical|virtual)": "raise `mapreduce.map.memory.mb` and `mapreduce.reduce.memory.mb`",
    r"Input path does not exist|File does not exist.*\.zip": (
        "check that `mapred` and `webhdfs` are configured for the same cluster"
    ),
}


class ClientLog:
    def __init__(self) -> None:
        self.job: str | None = None
        self.progress = (0.0, 0.0)
        self.failed_attempts: list[str] = []
        self.succeeded = self.ended = False
        self.unreachable: str | None = None
        """The server that the client is trying again, if that is the last thing it said."""
        self.counters: dict[str, int] = {}
        self._error: str | None = None
        self._counter_group: str | None = None
        self._lines: deque[str] = deque(maxlen=_KEPT_LINES)

    def add(self, line: str) -> None:
        if self._counter_group is not None and line.startswith("\t"):
            if counter := _COUNTER.fullmatch(line):
                self.counters[f"{self._counter_group}: {counter[1]}"] = int(counter[2])
            else:
                self._counter_group = line.strip()
            return
        self._counter_group = None
        self._lines.append(line)
        if (news := _NEWS.search(line)) is None:
            return
        self.unreachable = news["server"] + news["port"] if news["port"] else None
        self.job = news["job"] or self.job
        self.succeeded |= bool(news["succeeded"])
        self.ended |= self.succeeded or "failed with state" in line
        self._error = self._error or news["error"]
        if news["mapped"]:
            self.progress = (int(news["mapped"]) / 100, int(news["reduced"]) / 100)
        if news["failed"]:
            self.failed_attempts.append(news["failed"])
        if news["counters"]:
            self._counter_group = ""

    @property
    def text(self) -> str:
        return "\n".join(self._lines)[-_KEPT_CHARACTERS:]

    def why_it_failed(self) -> str:
        """YARN's own words, without Java's class names, and a remedy for the usual causes."""
        remedies = ((re.search(f".*({pattern}).*", self.text), remedy) for pattern, remedy in _REMEDIES.items())
        found, remedy = next(((found[0], f"; {remedy}") for found, remedy in remedies if found), (None, ""))
        last = next(
            (line for line in reversed(self._lines) if line.strip() and not line.startswith("\t")), "no message"
        )
        cause = self._error if self._error and (not found or self._error in found) else found or last
        return re.sub(r"^.* (ERROR|INFO|WARN) \S+: |(\w+\.)+\w*(Exception|Error): ", "", cause).strip(" .") + remedy
