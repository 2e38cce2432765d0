"""What every remote source shares: the way out to the network, retries and a pace."""

from rootwatch.sources.remote.network import certificate_problem, is_loopback, ssl_context
from rootwatch.sources.remote.transport import http_client, retry_after_seconds

__all__ = [
    "certificate_problem",
    "http_client",
    "is_loopback",
    "retry_after_seconds",
    "ssl_context",
]
