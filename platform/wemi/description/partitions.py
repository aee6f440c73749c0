"""Share a catalogue's resources out, so that those which are joined stay together.

Each piece of the sources finds its own groups. Only those that meet in a node are merged here.
"""

from collections import Counter
from collections.abc import Collection, Mapping
from itertools import chain, pairwise

from wemi.description import facts
from wemi.description.fact_file import FactFile, Group
from wemi.description.facts import Facts
from wemi.disjoint_sets import DisjointSets

# A batch is gone over many times, which is quicker while it fits in the processor's cache.
_RESOURCES_A_BATCH = 1000
_BATCHES_A_PARTITION = 4
_HUGE_GROUP = 50_000


# For each of some batches, the numbers of its groups. One process takes them in turn.
Partition = list[list[int]]


def groups_in(found: Mapping[str, Facts], start: int) -> tuple[list[Group], dict[str, int]]:
    """The groups, whose numbers count from `start`, and each member's number."""
    groups, group_of = list[Group](), dict[str, int]()
    # The facts came from sets, whose order differs from one process to the next.
    for seed in sorted(found):
        if seed not in group_of and facts.is_described(found[seed]):
            group_of[seed] = number = start + len(groups)
            for node in (members := [seed]):
                for aspect in facts.JOINING.intersection(around := found.get(node, {})):
                    for other in around[aspect]:
                        if other not in group_of:
                            group_of[other] = number
                            members.append(other)
            is_blank = any(n[0] == "_" and facts.is_in_a_stack(found.get(n, {})) for n in members)
            groups.append(Group(number, seed, len(members), is_blank))
    return groups, group_of


def partitioned(file: FactFile, together: Collection[Collection[str]]) -> list[Partition]:
    """The result does not depend on how many processes there are.

    One partition has all the huge groups, to bound the memory, and all the blank works, whose
    names must differ. `together` may name one of those in words.
    """
    merged, group_of = DisjointSets[int](), file.groups_of(set(chain.from_iterable(together)))
    in_turn = set[int]()
    for numbers in file.overlapping_groups():
        for pair in pairwise(numbers):
            merged.join(*pair)
    for names in together:
        numbers = [group_of[name] for name in names if name in group_of]
        for pair in pairwise(numbers):
            merged.join(*pair)
        if any(name[0] not in "<_" for name in names):
            in_turn.update(numbers)
    sizes, in_turn = Counter[int](), set(map(merged.first, in_turn))
    for group in file.groups():
        sizes[first := merged.first(group.number)] += group.size
        if group.has_blank_endeavor:
            in_turn.add(first)
    batches: tuple[Partition, Partition] = ([], [])
    room = [0, 0]
    for first, size in sizes.items():
        if room[is_apart := size > _HUGE_GROUP or first in in_turn] <= 0:
            batches[is_apart].append([])
            room[is_apart] = _RESOURCES_A_BATCH
        batches[is_apart][-1] += sorted(merged.members(first))
        room[is_apart] -= size
    plain, apart = batches
    starts = range(0, len(plain), _BATCHES_A_PARTITION)
    return [apart] * bool(apart) + [plain[n : n + _BATCHES_A_PARTITION] for n in starts]
