"""The certificates to trust, and what kind of place an address names."""

import ipaddress
import os
import re
import ssl
from functools import lru_cache
from pathlib import Path
from urllib.parse import urlsplit

import certifi

from rootwatch.errors import ConfigError

_STRICT = "ROOTWATCH_STRICT_CERTIFICATES"
# OpenSSL's words for the faults of form that only its strict mode refuses.
_OF_FORM = re.compile(
    r"Key Identifier|marked critical|key usage extension|keyCertSign|Path length (invalid|given)"
    r"|name empty|Empty Subject Alternative|at least X509v3|signature algorithm mismatch",
    re.IGNORECASE,
)
_CA_VARIABLES = ("SSL_CERT_FILE", "SSL_CERT_DIR", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")


def ssl_context() -> ssl.SSLContext:
    """Trusts the system's certificates, and those that the usual variables name."""
    strict = os.environ.get(_STRICT, "")
    if strict not in ("", "0", "1"):
        raise ConfigError(f"{_STRICT} should be 0 or 1, not {strict!r}")
    return _context(tuple((name, os.environ.get(name, "")) for name in _CA_VARIABLES), strict)


@lru_cache(maxsize=4)
def _context(variables: tuple[tuple[str, str], ...], strict: str) -> ssl.SSLContext:
    context = ssl.create_default_context()
    if strict == "1":
        context.verify_flags |= ssl.VERIFY_X509_STRICT
    elif strict == "0":
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    paths = ssl.get_default_verify_paths()
    # SSL_CERT_FILE displaces OpenSSL's own file, and Python on macOS may have none at all.
    system = paths.openssl_cafile if Path(paths.openssl_cafile).is_file() else certifi.where()
    loaded = {paths.cafile}
    for name, value in (("the system", system), *variables):
        for place in value.split(os.pathsep) if name == "SSL_CERT_DIR" else [value]:
            if place and (place not in loaded or not context.cert_store_stats()["x509"]):
                _trust(context, name, place)
                loaded.add(place)
    return context


def _trust(context: ssl.SSLContext, variable: str, place: str) -> None:
    try:
        if Path(place).is_dir():
            context.load_verify_locations(capath=place)
        else:
            context.load_verify_locations(cafile=place)
    except OSError as error:
        cause = "holds no PEM certificate" if isinstance(error, ssl.SSLError) else "cannot be read"
        raise ConfigError(f"{variable} names {place}, which {cause}") from None


def certificate_problem(error: BaseException | None, ours: bool = True) -> str | None:
    """Why a server's certificate was refused, if it was, and what to do. It names no host.

    `ours` is false for a connection that was not made with `ssl_context`.
    """
    while error is not None and "CERTIFICATE_VERIFY_FAILED" not in str(error):
        error = error.__cause__ or error.__context__
    if error is None:
        return None
    # From the text, as httpcore can drop the error that has the code.
    cause = str(error).partition("verify failed: ")[2].partition(" (_ssl")[0]
    if "is not valid for" in cause:
        return "the server's certificate is for another host. Check the address"
    if "expired" in cause or "not yet valid" in cause:
        advice = "Check this machine's clock, or ask its issuer to renew it"
    elif _OF_FORM.search(cause):
        way = f"set {_STRICT}=0, which still verifies the chain" if ours else "use Python 3.12"
        advice = (
            "It, or your institution's root certificate, breaks a rule of form that Python "
            f"enforces from 3.13 on. Have it issued anew, or {way}"
        )
    else:
        advice = (
            "If your institution inspects encrypted traffic, add its certificate to the system's, "
            "or set SSL_CERT_FILE to a file that holds it"
        )
    return f"the server's certificate is not trusted ({cause or 'no reason was given'}). {advice}"


def is_loopback(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host.strip("[]"))
    except ValueError:
        return f".{host.lower().rstrip('.')}".endswith(".localhost")
    return address.is_loopback or address.is_unspecified


def is_plain_address(url: str) -> bool:
    """An http or https address with no user name, query or spaces, and so with no secret."""
    if not url.isascii() or not re.fullmatch(r"https?://[^\s?#@]+", url):
        return False
    try:
        parts = urlsplit(url)
        return bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
