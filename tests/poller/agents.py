"""Small SNMP v2c agents on loopback, which play a network and can be made to misbehave."""

import selectors
import socket
import threading
from bisect import bisect_right
from functools import lru_cache, partial

from tests.support.servers import free_port

COMMUNITY = "c0mmunity-7f3a"

IF, IF_X, LLDP = "1.3.6.1.2.1.2.2.1", "1.3.6.1.2.1.31.1.1.1", "1.0.8802.1.1.2.1"
CDP = "1.3.6.1.4.1.9.9.23.1"
ROUTER, STATION = b"\x28\0", b"\x01\0"
_GET, _GET_BULK, _RESPONSE = 0xA0, 0xA5, 0xA2
_NULL, _NO_SUCH_OBJECT, _END_OF_MIB = b"\5\0", b"\x80\0", b"\x82\0"
TOO_BIG, NO_SUCH_NAME, GEN_ERR = 1, 2, 5


@lru_cache(maxsize=4096)
def numbers(oid):
    return tuple(map(int, oid.split(".")))


def _pack(tag, body):
    size = bytes([len(body)]) if len(body) < 128 else b"\x82" + len(body).to_bytes(2)
    return bytes([tag]) + size + body


def _unpack(data):
    items = []
    while data:
        extra = data[1] & 0x7F if data[1] & 0x80 else 0
        size = int.from_bytes(data[2 : 2 + extra]) if extra else data[1]
        items.append((data[0], data[2 + extra : 2 + extra + size]))
        data = data[2 + extra + size :]
    return items


@lru_cache(maxsize=4096)
def _pack_oid(oid):
    body = bytearray()
    for number in (40 * oid[0] + oid[1], *oid[2:]):
        shifts = range(7 * (max(number.bit_length() - 1, 0) // 7), -1, -7)
        body += bytes(number >> shift & 0x7F | (0x80 if shift else 0) for shift in shifts)
    return _pack(6, bytes(body))


def _unpack_oid(body):
    oid, number = [*divmod(body[0], 40)], 0
    for octet in body[1:]:
        number = number << 7 | octet & 0x7F
        if octet < 0x80:
            oid.append(number)
            number = 0
    return tuple(oid)


def _pack_value(value):
    if isinstance(value, int):
        return _pack(2, value.to_bytes(value.bit_length() // 8 + 1, signed=True))
    return _pack(4, value.encode() if isinstance(value, str) else value)


class Agent:
    """It serves `values`. To misbehave, replace `after`, `trouble`, `mangle` or `send`."""

    def __init__(self, values=None):
        self.requests = 0
        self.silent = False
        self.serve(values or {})

    def serve(self, values):
        packed = {numbers(oid): _pack_value(value) for oid, value in values.items()}
        self._table = packed, sorted(packed)

    def after(self, oid):
        """Give the OID that follows one, and its packed value."""
        packed, order = self._table
        place = bisect_right(order, oid)
        return (order[place], packed[order[place]]) if place < len(order) else (oid, _END_OF_MIB)

    def trouble(self, oid, rows):
        """Give an error status for a request, 0 for none, or None to lose the reply."""
        return 0

    def mangle(self, reply):
        return reply

    def send(self, send_reply):
        send_reply()

    def answer(self, request):
        self.requests += 1
        (_, version), (_, community), (kind, pdu) = _unpack(_unpack(request)[0][1])
        if self.silent or community != COMMUNITY.encode():
            return None
        (_, request_id), _, (_, repeats), (_, bindings) = _unpack(pdu)
        oids = [_unpack_oid(_unpack(binding)[0][1]) for _, binding in _unpack(bindings)]
        if kind == _GET:
            found = [(oid, self._table[0].get(oid, _NO_SUCH_OBJECT)) for oid in oids]
        else:
            found = [self.after(oids[0])]
            while kind == _GET_BULK and len(found) < repeats[-1] and found[-1][1] != _END_OF_MIB:
                found.append(self.after(found[-1][0]))
        status = self.trouble(".".join(map(str, oids[0])), repeats[-1] or len(oids))
        if status is None:
            return None
        if status:
            found = [(oid, _NULL) for oid in oids if status != TOO_BIG]
        bindings = b"".join(_pack(0x30, _pack_oid(oid) + value) for oid, value in found)
        pdu = _pack(2, request_id) + _pack_value(status) + _pack_value(0) + _pack(0x30, bindings)
        return self.mangle(
            _pack(0x30, _pack(2, version) + _pack(4, community) + _pack(_RESPONSE, pdu))
        )


class Switch(Agent):
    def __init__(self, name, number):
        super().__init__()
        self.name = name
        self.address = f"127.16.{number // 250}.{number % 250 + 1}"
        self.mac = b"\x02\0\0\0" + number.to_bytes(2)
        self.protocol = "lldp"
        self.capabilities = ROUTER
        self.first_index = 1
        self.states = {}
        """The ifOperStatus of each port."""
        self.sees = {}
        """The switch and port that are seen on each port."""
        self.extra = {}
        """Any other values."""

    def index(self, port):
        return self.first_index + 1 + list(self.states).index(port)

    def values(self):
        values = {"1.3.6.1.2.1.1.5.0": self.name}
        if self.protocol == "lldp":
            own = {1: 4, 2: self.mac, 3: self.name, 6: self.capabilities}
            values |= {f"{LLDP}.3.{column}.0": value for column, value in own.items()}
        elif self.protocol == "cdp":
            values |= {f"{CDP}.3.1.0": 1, f"{CDP}.3.4.0": self.name}
        for number, (port, state) in enumerate(self.states.items(), start=1):
            index = self.first_index + number
            values |= {f"{IF}.2.{index}": port, f"{IF}.3.{index}": 6, f"{IF}.8.{index}": state}
            values[f"{IF_X}.1.{index}"] = port
            if self.protocol == "lldp":
                values[f"{LLDP}.3.7.1.3.{number}"] = port
            far, far_port = self.sees.get(port, (None, None))
            if far and self.protocol == "lldp" == far.protocol:
                row = {
                    4: 4,
                    5: far.mac,
                    6: 5,
                    7: far_port,
                    8: "",
                    9: far.name,
                    12: far.capabilities,
                }
                values |= {f"{LLDP}.4.1.1.{c}.500.{number}.1": value for c, value in row.items()}
                values[f"{LLDP}.4.2.1.3.500.{number}.1.1.4.{far.address}"] = 2
            elif far and self.protocol == "cdp" == far.protocol:
                row = {4: socket.inet_aton(far.address), 6: far.name, 7: far_port, 9: b"\0\0\0\x29"}
                values |= {f"{CDP}.2.1.1.{c}.{index}.1": value for c, value in row.items()}
        return values | self.extra


class Network:
    """Switches, from cables such as "a:e1 b:e2". After changing one by hand, call `refresh`."""

    def __init__(self, *cables, port=None):
        self.port = port or free_port()
        self.switches = {}
        self._selector = selectors.DefaultSelector()
        self._stopped = False
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self.plug(*cables)

    def __getitem__(self, name):
        if name not in self.switches:
            switch = self.switches[name] = Switch(name, len(self.switches))
            listener = socket.socket(type=socket.SOCK_DGRAM)
            listener.bind((switch.address, self.port))
            self._selector.register(listener, selectors.EVENT_READ, switch)
        return self.switches[name]

    def _ends(self, cable):
        return [(self[name], port) for name, port in (end.split(":") for end in cable.split())]

    def plug(self, *cables):
        for one, other in map(self._ends, cables):
            for (switch, port), far in ((one, other), (other, one)):
                switch.states[port], switch.sees[port] = 1, far
        self.refresh()

    def unplug(self, ports, state=2):
        """With a state of 1, the ports lose their neighbours and stay up."""
        for switch, port in self._ends(ports):
            switch.states[port] = state
            switch.sees.pop(port, None)
        self.refresh()

    def refresh(self):
        for switch in self.switches.values():
            switch.serve(switch.values())

    def topology(self, chassis_ids=True):
        """Write the network as it is now, in the native format."""
        lines = []
        for name, switch in self.switches.items():
            lines += ["[[node]]", f'name = "{name}"', f'aliases = ["{switch.address}"]']
            lines += [f'chassis_id = "{switch.mac.hex("-")}"'] * chassis_ids
        for name, switch in self.switches.items():
            for port, (far, far_port) in switch.sees.items():
                if name < far.name:
                    lines += ["[[link]]", f'ends = ["{name}", "{far.name}"]']
                    lines += [f'ports = ["{port}", "{far_port}"]']
        return "\n".join([*lines, ""])

    def _serve(self):
        while not self._stopped:
            for key, _ in self._selector.select(0.01):
                request, sender = key.fileobj.recvfrom(4096)
                if reply := key.data.answer(request):
                    key.data.send(partial(key.fileobj.sendto, reply, sender))

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stopped = True
        self._thread.join()
        for key in list(self._selector.get_map().values()):
            key.fileobj.close()
        self._selector.close()
