"""The simulated board's sockets. With `--pico=emulated`, the same tests hold them to a Pico W's."""

import socket

import pytest

from device import refuses
from pixelwire_host.virtual.simulated import SimulatedBoard

OPEN = """import select, socket
def udp(port):
    made = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    sockets.append(made)
    made.bind(('0.0.0.0', port))
    made.setblocking(False)
    return made
def member(option, last):
    first.setsockopt(socket.IPPROTO_IP, option, bytes((239, 255, 0, last, 0, 0, 0, 0)))
sockets, heard, room = [], [], bytearray(10)
first = udp(4048)
"""


@pytest.fixture
def board(radio_board):
    radio_board.run(OPEN)
    yield radio_board
    radio_board.run("for each in sockets:\n    each.close()")


def skip_if_older_than_the_fake(board):
    if board.eval("__import__('sys').implementation.version[:2]") < (1, 26):
        pytest.skip("the simulated board's sockets are those of MicroPython 1.26 and later")


def arrive(board, *datagrams):
    """Deliver datagrams to port 4048 of either kind of board, and give it time to take them."""
    skip_if_older_than_the_fake(board)
    for data in datagrams:
        board.network.inject(4048, data) if board.kind == "simulated" else board.access_point.send(data, 4048)
    board.sleep(0.005)


def test_four_datagrams_wait_and_each_is_announced(board):
    board.run("first.setsockopt(socket.SOL_SOCKET, 20, heard.append)")
    arrive(board, b"a", b"bb", b"ccc", b"d", b"e")
    assert board.eval("[first.recv(2) for _ in heard], first.readinto(room)") == (
        [b"a", b"bb", b"cc", b"d"],
        None,
    )
    refuses(board, "first.recv(1)", "11|EAGAIN")


def test_readinto_joins_them_cuts_at_the_end_and_stops_at_an_empty_one(board):
    arrive(board, b"abcd", b"efgh", b"ijkl", b"mn")
    assert board.eval("first.readinto(room), bytes(room), first.read(9)") == (10, b"abcdefghij", b"mn")
    arrive(board, b"a", b"", b"b")
    assert board.eval("first.readinto(room), first.readinto(room), room[0]") == (1, 1, ord("b"))


def test_poll_and_a_timeout(board):
    board.run("poll = select.poll()\npoll.register(first, select.POLLIN)\nfirst.settimeout(0.005)")
    assert board.eval("poll.poll(2)") == []
    refuses(board, "first.recv(1)", "110|ETIMEDOUT")
    arrive(board, b"a")
    assert board.eval("[(each is first, events) for each, events in poll.ipoll(1000)]") == [(True, 1)]


def test_there_are_three_sockets_and_six_groups(board):
    skip_if_older_than_the_fake(board)
    refuses(board, "udp(4048)", "98|EADDRINUSE")
    board.run("udp(6454)")
    refuses(board, "udp(5568)", "12|ENOMEM")
    board.run("for last in range(1, 7):\n    member(socket.IP_ADD_MEMBERSHIP, last)")
    refuses(board, "member(socket.IP_ADD_MEMBERSHIP, 7)", "12|ENOMEM")
    board.run("for last in range(1, 7):\n    member(socket.IP_DROP_MEMBERSHIP, last)")


class Recorded(socket.socket):
    """Notes what the board asks of the PC, and refuses whatever would leave loopback."""

    calls = []  # noqa: RUF012

    def bind(self, address):
        self.calls.append(address[0])
        assert address[0].startswith("127.")
        super().bind(address)

    def connect(self, address):
        self.calls.append("connect")

    def sendto(self, _data, address):
        self.calls.append(address[0])

    def setsockopt(self, level, option, value):
        assert (level, option) == (socket.SOL_SOCKET, socket.SO_REUSEADDR)
        super().setsockopt(level, option, value)


def test_whatever_a_script_asks_the_pc_sees_only_loopback(monkeypatch):
    monkeypatch.setattr(socket, "socket", Recorded)
    monkeypatch.setattr(socket, "getaddrinfo", None)
    with SimulatedBoard() as board:
        board.run(f"{OPEN}member(socket.IP_ADD_MEMBERSHIP, 1)\nfirst.setsockopt(1, socket.SO_BROADCAST, 1)")
        board.run("other = socket.socket(2, 2)\nother.bind(('192.0.2.7', 5568))")
        targets = ["192.0.2.9", "255.255.255.255", "239.255.0.1", "0.0.0.0"]
        board.run(f"for host in {targets}:\n    first.sendto(b'x', (host, 4048))")
        refuses(board, "socket.getaddrinfo('example.invalid', 80)", "OSError: -2")
        refuses(
            board,
            "client = socket.socket()\nclient.settimeout(1)\nclient.connect(('192.0.2.9', 80))",
            "ETIMEDOUT",
        )
        board.run("server = socket.socket()\nserver.bind(('0.0.0.0', 80))\nserver.listen()")
        assert [host for _, (host, _) in board.network.sent] == targets
        assert board.network.groups == ["239.255.0.1"]
    assert {host.partition(".")[0] for host in Recorded.calls} == {"127"}


def test_a_query_to_the_boards_dns_server_is_not_sent_to_the_pcs(monkeypatch):
    """A resolver on the PC's port 53 would pass it on to the internet."""
    ports = []
    monkeypatch.setattr(socket, "socket", Recorded)
    monkeypatch.setattr(Recorded, "sendto", lambda _self, _data, address: ports.append(address[1]))
    with SimulatedBoard() as board:
        board.run(f"{OPEN}import network\nfirst.sendto(b'query', (network.WLAN().ifconfig()[3], 53))")
        assert ports == [8053]


def test_boards_side_by_side_each_hear_and_answer_their_own():
    with SimulatedBoard() as one, SimulatedBoard() as two, socket.socket(type=socket.SOCK_DGRAM) as pc:
        pc.bind(("127.0.0.1", 0))
        pc.settimeout(10)
        for board in (one, two):
            board.run(f"{OPEN}import network\nfirst.setblocking(True)")
        for board in (one, two):
            address = board.eval("network.WLAN(network.STA_IF).ifconfig()[0]")
            pc.sendto(address.encode(), (address, 4048))
            board.run("data, sender = first.recvfrom(99)\nfirst.sendto(data + b'!', sender)", 600)
            assert pc.recvfrom(99) == (f"{address}!".encode(), (address, 4048))
        assert one.network.address != two.network.address


def test_the_link_follows_connect_and_the_test(simulated):
    simulated.network.switch_off()
    simulated.run("import network\nwlan = network.WLAN(network.STA_IF)")
    state = "wlan.active(), wlan.status(), wlan.isconnected(), wlan.config('ssid')"
    assert simulated.eval(state) == (False, 0, False, "")
    simulated.run("wlan.active(True)\nwlan.connect('Home', 'password')")
    assert simulated.eval(state) == (True, 3, True, "Home")
    simulated.network.link_up = False
    assert simulated.eval("wlan.isconnected(), wlan.ifconfig()[0]") == (False, "0.0.0.0")
