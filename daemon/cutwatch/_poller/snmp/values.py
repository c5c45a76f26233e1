"""Making sense of values, whichever way an agent encodes them. None of this raises."""

import ipaddress
import re

_MAC = re.compile(r"[0-9a-f]{2}(?:[-:. ]?[0-9a-f]{2}){5}", re.IGNORECASE)
_LONGEST_TEXT = 255
_ADDRESS_SIZES = {1: 4, 2: 16}  # by IANA's address family


def text(value: object) -> str:
    r"""Read a name. Agents pad with NULs, and not all use UTF-8.

    >>> text(b"mgmt0\0\0\0"), text(b"Z\xfcrich "), text(7), text(None)
    ('mgmt0', 'Zürich', '7', '')
    """
    if type(value) is not bytes:
        return "" if value is None else str(value)
    value = value.partition(b"\0")[0][:_LONGEST_TEXT]
    try:
        name = value.decode().strip()
    except UnicodeDecodeError:
        name = value.decode("latin-1").strip()
    return name if name.isprintable() else "".join(c if c.isprintable() else "?" for c in name)


def identifier(value: object, *, is_mac: bool = False, is_address: bool = False) -> str:
    r"""Read a chassis id or a port id, so that every spelling of a MAC address gives the same.

    >>> identifier(b"\x8c`O\x19\x16|"), identifier(b"8C60.4F19.167C"), identifier(b"Gi0/1")
    ('8c:60:4f:19:16:7c', '8c:60:4f:19:16:7c', 'Gi0/1')
    >>> identifier(b"\x01\xc0\x00\x02\x01", is_address=True)
    '192.0.2.1'
    """
    if type(value) is bytes and value:
        if is_address and len(value) - 1 == _ADDRESS_SIZES.get(value[0]):
            return str(ipaddress.ip_address(value[1:]))
        bare = value.rstrip(b"\0")
        is_text = bare.isascii() and bare.decode().isprintable()
        if not is_text or (is_mac and len(value) == 6):
            return value[:_LONGEST_TEXT].hex(":")
    name = text(value)
    return bytes.fromhex(re.sub(r"[-:. ]", "", name)).hex(":") if _MAC.fullmatch(name) else name


def positive(value: object) -> int | None:
    return value if type(value) is int and value > 0 else None


def is_mac(given: str) -> bool:
    return bool(_MAC.fullmatch(given))


def address(value: object) -> str | None:
    r"""Read an IP address from its octets or its text, in the one spelling that is compared.

    >>> address(b"\xc0\x00\x02\x01"), address("::ffff:192.0.2.1"), address("core1")
    ('192.0.2.1', '192.0.2.1', None)
    """
    if not isinstance(value, bytes | str):
        return None
    try:
        is_octets = isinstance(value, bytes) and len(value) in _ADDRESS_SIZES.values()
        found = ipaddress.ip_address(value if is_octets or isinstance(value, str) else text(value))
    except ValueError:
        return None
    return str(getattr(found, "ipv4_mapped", None) or found)


def address_in_index(parts: list[str]) -> str | None:
    """Read the family, the length and the octets of a management address.

    Some agents leave the length out, and some write the address as text.

    >>> address_in_index("1.4.192.0.2.1".split(".")), address_in_index("1.192.0.2.1".split("."))
    ('192.0.2.1', '192.0.2.1')
    """
    try:
        family, *numbers = map(int, parts)
        size = _ADDRESS_SIZES[family]
        octets = bytes(numbers if len(numbers) == size else numbers[1:])
        return address(octets if len(octets) == size else octets.decode())
    except (ValueError, KeyError):
        return None


def lldp_transit(capabilities: object) -> bool | None:
    """Say whether a device is a bridge or a router, or give None if it does not say."""
    if type(capabilities) is int and 0 < capabilities < 2**16:
        capabilities = capabilities.to_bytes(2)  # RouterOS gives a number.
    if type(capabilities) is not bytes or not any(capabilities[:2]):
        return None
    if capabilities[0]:
        return bool(capabilities[0] & 0x28)
    return bool(capabilities[1] & 0x14)  # The bits as LLDP sends them, not as its MIB has them.


def cdp_transit(capabilities: object) -> bool | None:
    if type(capabilities) is not bytes or len(capabilities) != 4 or capabilities[0]:
        return None
    return bool(capabilities[3] & 0x0F) if any(capabilities) else None
