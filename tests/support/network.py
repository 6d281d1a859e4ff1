"""Noticing any use of the network, also where a library swallows the error."""

import sys

_LOOKUPS = ("socket.getaddrinfo", "socket.gethostbyname", "socket.gethostbyaddr")


def watch(on_attempt):
    """Call `on_attempt` with the host before anything is looked up, connected to or sent."""

    def hook(event, arguments):
        if event in _LOOKUPS:
            on_attempt(arguments[0])
        elif event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
            on_attempt(arguments[1][0])

    sys.addaudithook(hook)
