"""Mixed reads while loads go on. Any error ends the run."""

import subprocess
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random
from statistics import median

from benchmarks import engines
from benchmarks.client import Client
from benchmarks.datasets import BASE, Dataset, small_file
from benchmarks.measures import HTML, Line, checked
from benchmarks.timing import memory_mb


def of_generated(
    server: engines.Server, dataset: Dataset, folder: Path, minutes: int
) -> Iterator[Line]:
    truth = list(dataset.truth["items-of-work"].items())

    def read(client: Client, chance: Random) -> int:
        work, items = chance.choice(truth)
        other = f"{BASE}work{chance.randrange(1, dataset.works)}"
        checked(client, f"/queries/items-of-work?work={work}", items)
        client.get(client.path_of(f"DESCRIBE <{other}>"), "text/turtle")
        client.get(f"/resource?iri={other}", HTML)
        word = chance.choice(["balo", "kimu", "reta"])
        client.get(f"/search?q={word}+{chance.randrange(50)}", HTML)
        return 4

    def write(done: int) -> None:
        slot = done % 20 + 1
        engines.load_wemi(folder, small_file(folder / f"soak{slot}.ttl", 10**8 + slot, done))

    return soak(server, read, write, folder, minutes)


def soak(
    server: engines.Server,
    read_some: Callable[[Client, Random], int],
    write_once: Callable[[int], None],
    folder: Path,
    minutes: int,
) -> Iterator[Line]:
    end = time.monotonic() + minutes * 60

    def read(seed: int) -> int:
        client, chance, done = Client(server), Random(seed), 0
        while time.monotonic() < end:
            done += read_some(client, chance)
        return done

    def write() -> int:
        done = 0
        while time.monotonic() < end:
            write_once(done)
            done += 1
            time.sleep(2)
        return done

    with ThreadPoolExecutor(5) as pool:
        loads, readers = pool.submit(write), [pool.submit(read, seed) for seed in range(4)]
        for minute in range(1, minutes + 1):
            samples = []
            while time.monotonic() < end - (minutes - minute) * 60:
                samples.append(_private_memory(server.pid))
                time.sleep(2)
            yield f"soak: memory in minute {minute}, MB", {"wemi": median(samples)}
        yield "soak: reads", {"wemi": sum(reader.result() for reader in readers)}
        yield "soak: loads", {"wemi": loads.result()}
    size = subprocess.check_output(["du", "-sm", folder / "wemi"]).split()[0]
    yield "soak: store on disk, MB", {"wemi": int(size)}


def _private_memory(pid: int) -> int:
    """Of a process and all below it, without the mapped files that the system can drop."""
    below = subprocess.run(["pgrep", "-P", str(pid)], capture_output=True).stdout.split()
    return memory_mb(pid, "Pss_Anon") + sum(_private_memory(int(p)) for p in below)
