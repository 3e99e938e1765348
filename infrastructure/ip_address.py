import ipaddress
import re

from django.conf import settings
from django.http import HttpRequest

WITH_PORT = re.compile(r"\[(.+)\](?::\d+)?|([\d.]+):\d+")


def client_address(request: HttpRequest) -> str:
    """The visitor's IP address. Of X-Forwarded-For, only what our own proxies appended is believed."""
    hops = [hop.strip() for hop in request.headers.get("X-Forwarded-For", "").split(",")]
    if 0 < settings.TRUSTED_PROXIES <= len(hops):
        hop = hops[-settings.TRUSTED_PROXIES]
        if match := WITH_PORT.fullmatch(hop):
            hop = match[1] or match[2]
        try:
            return str(ipaddress.ip_address(hop.partition("%")[0]))
        except ValueError:
            pass
    return request.META.get("REMOTE_ADDR", "")
