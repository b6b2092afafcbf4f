"""Two launchers, of which the second reaches the first through a relay that reads the traffic and can spoil it."""

import contextlib
import socket
import struct
import threading

import pytest

from launcher.launches import free_address, puppets, wait_until

PAIR = puppets(alpha="send=20", beta="send=20")
CHALLENGE, RESPONSE, PROOF, HEADER, TAG = 44, 84, 32, 12, 16
CONTROL, DATA = 0, 1
HARMS = {
    "changed": lambda frame: frame[:HEADER] + bytes([frame[HEADER] ^ 1]) + frame[HEADER + 1:],
    "lengthened": lambda frame: struct.pack("<I", len(frame)) + frame[4:],
    "replayed": lambda frame: frame + frame,
}


class Relay:
    """`fault` is the connection, the sender and the harm that is done to the first frame."""

    def __init__(self, master, fault=None):
        host, port = master.split(":")
        self._master = (host, int(port))
        self._fault = fault
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self._listener.getsockname()[1]}"
        self.streams = {}
        self._closed = False
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        self._closed = True
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with contextlib.suppress(OSError):
            for connection in (CONTROL, DATA):
                threading.Thread(target=self._serve, args=(connection, self._listener.accept()[0]), daemon=True).start()

    def _dial(self):
        with contextlib.suppress(ConnectionRefusedError):
            return socket.create_connection(self._master)

    def _serve(self, connection, beta):
        # A master that has already given up will never listen.
        alpha = wait_until(lambda: self._closed or self._dial(), "the master listens")
        if alpha is True:
            return beta.close()
        with beta, alpha:
            back = threading.Thread(target=self._copy, args=(connection, "alpha", alpha, beta), daemon=True)
            back.start()
            self._copy(connection, "beta", beta, alpha)
            back.join()

    def _copy(self, connection, sender, source, sink):
        seen = self.streams[connection, sender] = bytearray()
        with contextlib.suppress(OSError, struct.error):
            sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            for size in (CHALLENGE, PROOF) if sender == "alpha" else (RESPONSE,):
                sink.sendall(source.recv(size, socket.MSG_WAITALL))
            if self._fault and self._fault[:2] == (connection, sender):
                header = source.recv(HEADER, socket.MSG_WAITALL)
                body = source.recv(struct.unpack_from("<I", header)[0] + TAG, socket.MSG_WAITALL)
                sink.sendall(HARMS[self._fault[2]](header + body))
            while piece := source.recv(1 << 16):
                seen += piece
                sink.sendall(piece)
        with contextlib.suppress(OSError):
            sink.shutdown(socket.SHUT_WR)


@contextlib.contextmanager
def relayed_pair(launcher, fault=None, plain=()):
    master = free_address()
    with contextlib.closing(Relay(master, fault)) as relay:
        yield relay, *(launcher.by_hand(PAIR, name, address, *["--no-encryption"] * (name in plain), transport="tcp")
                       for name, address in [("alpha", master), ("beta", relay.address)])


@pytest.mark.parametrize("plain", [(), ("alpha",), ("beta",), ("alpha", "beta")], ids=str)
def test_traffic_can_be_read_only_if_both_ends_ask(launcher, plain):
    with relayed_pair(launcher, plain=plain) as (relay, alpha, beta):
        assert alpha.results()["packets"]["delivered"] == 40
        beta.finish()
    # Every plain stream has a run of zeros, in a count or a time. In ciphertext that is as good as impossible.
    assert [bytes(7) in stream for stream in relay.streams.values()] == [len(plain) == 2] * 4


@pytest.mark.parametrize("harm", HARMS)
@pytest.mark.parametrize("sender, receiver", [("alpha", "beta"), ("beta", "alpha")])
@pytest.mark.parametrize("connection", [CONTROL, DATA], ids=["control", "data"])
def test_a_spoiled_frame_ends_the_run(launcher, connection, sender, receiver, harm):
    with relayed_pair(launcher, (connection, sender, harm)) as (_, alpha, beta):
        errors = {"alpha": alpha.collapse(), "beta": beta.collapse()}
    assert f'federate "{receiver}" got a frame from federate "{sender}" that fails authentication' in errors[receiver]
    assert receiver in errors[sender]
