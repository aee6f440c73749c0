"""Jobs for a pool. A worker imports them by name, so they cannot live in a test's module."""

import os
import sys
import time

from wemi.errors import InputError


def context(settings):
    return {"store": settings.store, "token": settings.token, "calls": 0}


def introduce(context, reply):
    context["calls"] += 1
    reply.facts.update(context, pid=os.getpid(), modules=set(sys.modules))


def repeat(context, reply, piece, times):
    for _ in range(times):
        reply.write(piece)


def refuse(context, reply):
    raise InputError("Not this.")


def sleep(context, reply):
    with reply.bounded():
        time.sleep(600)


def hoard(context, reply, megabytes):
    with reply.bounded():
        reply.facts["held"] = len(bytearray(megabytes << 20)) >> 20
