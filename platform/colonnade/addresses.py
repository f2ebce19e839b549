"""Hiding the secrets in addresses, before they are printed or stored."""

import re

_PASSWORD = re.compile(r"(:/+[^/:@\s]*):(?:\S*|(?!\d+\b)[^@\n]*)@")  # it may hold spaces, unless it looks like a port
_TOKEN = re.compile(r"(https?://)[^/:@\s]+@")


def shown(text: str) -> str:
    """Returns an address, or a message that names some, with `***` for every part that may hold a secret.

    These parts are a password, a token that stands in place of a user name, and the whole query.
    """
    text = _TOKEN.sub(r"\1***@", _PASSWORD.sub(r"\1:***@", text))
    is_address = re.match(r"[\w+.-]+://", text)
    return re.sub(r"\?[^\s=]+=" + (".*" if is_address else r"\S*"), "?***", text)
