"""One benchmark row with its verdict, and the Markdown for it."""

import math
import os
import platform
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

from tools import Run

HEADER = (
    "| Work | Answer | Check | saftool | Memory | Peer | Time | Memory | Ratio | Target |\n"
    "|---|--:|---|--:|--:|---|--:|--:|--:|---|"
)

# Storm errs by a few parts in a million on Markov automata, and SCRAM prints six digits.
AGREEMENT = 1e-5


@dataclass(frozen=True)
class Target:
    """What saftool aims at on a row."""

    ratio: float | None = None  # the peer's time over saftool's
    memory_share: float | None = None  # saftool's memory over the peer's
    seconds: float | None = None
    gigabytes: float | None = None

    def verdicts(self, own: Run, peer: Run | None) -> list[tuple[str, bool]]:
        found = []
        if self.ratio and peer and (peer.timed_out or not peer.failure):
            found.append((f"{self.ratio:g}x", peer.seconds >= self.ratio * own.seconds))
        if self.memory_share and peer and not peer.failure:
            found.append((f"{self.memory_share:.0%} of the memory", own.memory <= self.memory_share * peer.memory))
        if self.seconds:
            found.append((duration(self.seconds), own.seconds <= self.seconds))
        if self.gigabytes:
            found.append((f"{self.gigabytes:g} GB", own.memory <= self.gigabytes * 1e9))
        return [(text, is_met and not own.failure) for text, is_met in found]


@dataclass(frozen=True)
class Row:
    name: str
    own: Run
    target: Target
    peer_name: str = ""
    peer: Run | None = None
    expected: float | None = None

    def references(self) -> list[float]:
        return [value for value in (self.peer.answer if self.peer else None, self.expected) if value is not None]

    def is_sound(self) -> bool:
        """Whether saftool answered, and as all references do: counts exactly, probabilities closely."""
        answer = self.own.answer
        if isinstance(answer, int):
            return all(answer == other for other in self.references())
        return answer is not None and all(math.isclose(answer, x, rel_tol=AGREEMENT) for x in self.references())

    def markdown(self) -> str:
        own, peer = self.own, self.peer
        if own.failure:
            check = "**no answer**"
        elif self.is_sound():
            check = "agrees" if self.references() else "none"
        else:
            check = f"**differs from {', '.join(map(figure, self.references()))}**"
        ratio = ""
        if peer and not own.failure and (peer.timed_out or not peer.failure):
            ratio = f"{'over ' * peer.timed_out}{peer.seconds / own.seconds:.1f}"
        verdicts = self.target.verdicts(own, peer)
        target = ", ".join(f"{text} met" if is_met else f"**{text} missed**" for text, is_met in verdicts)
        cells = [self.name, figure(own.answer), check, *cost(own), self.peer_name, *cost(peer), ratio, target]
        return f"| {' | '.join(cells)} |"


def figure(value: float | None) -> str:
    return "" if value is None else f"{value:,}" if isinstance(value, int) else f"{value:.6g}"


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.0f} ms" if seconds < 1 else f"{seconds:.3g} s"


def cost(run: Run | None) -> tuple[str, str]:
    return (run.failure or duration(run.seconds), f"{run.memory / 1e6:,.0f} MB") if run else ("", "")


def hardware() -> str:
    details = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", details.read_text()) if details.exists() else None
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return f"{named[1] if named else platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GiB, {platform.system()}"


def write_section(page: Path, name: str, text: str) -> None:
    """Replaces what stands between the section's two comments, or adds the section at the end."""
    begin, end = f"<!-- {name} -->", f"<!-- end of {name} -->"
    before, _, rest = (page.read_text() if page.exists() else "").partition(begin)
    after = rest.partition(end)[2] or "\n"
    with tempfile.NamedTemporaryFile("w", dir=page.parent, delete=False) as draft:
        draft.write(f"{before}{begin}\n{text.strip()}\n{end}{after}")
    os.chmod(draft.name, 0o644)
    os.replace(draft.name, page)
