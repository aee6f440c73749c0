"""Messages between a pool and one of its workers."""

import pickle
import socket
import struct
from typing import Any

_LENGTH = struct.Struct("!Q")


def send(peer: socket.socket, *message: Any) -> None:
    data = pickle.dumps(message)
    peer.sendall(_LENGTH.pack(len(data)) + data)


def receive(peer: socket.socket) -> Any:
    """Raises EOFError once the other side is gone."""
    (length,) = _LENGTH.unpack(_exactly(peer, _LENGTH.size))
    return pickle.loads(_exactly(peer, length))


def _exactly(peer: socket.socket, length: int) -> bytes:
    data = b""
    while len(data) < length:
        try:
            piece = peer.recv(length - len(data), socket.MSG_WAITALL)
        except ConnectionError:
            piece = b""
        if not piece:
            raise EOFError
        data += piece
    return data
