"""A certificate for servers on loopback, which nobody trusts unless told to."""

import ipaddress
import ssl
from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec


def self_signed(folder, company_root=False):
    """A server's context, and the file that a client must trust.

    That is its own certificate, or a company's root with the usual faults of form.
    """
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name, day = x509.Name.from_rfc4514_string("CN=test"), timedelta(days=1)
    hosts = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    certificate = builder.add_extension(hosts, critical=False).sign(key, hashes.SHA256())
    trusted = certificate
    if company_root:
        own, root = (
            ec.generate_private_key(ec.SECP256R1()),
            x509.Name.from_rfc4514_string("CN=root"),
        )
        builder = x509.CertificateBuilder(root, root, own.public_key(), 2, now - day, now + day)
        builder = builder.add_extension(x509.BasicConstraints(True, None), critical=False)
        trusted = builder.sign(own, hashes.SHA256())
        builder = x509.CertificateBuilder(root, name, key.public_key(), 3, now - day, now + day)
        certificate = builder.add_extension(hosts, critical=False).sign(own, hashes.SHA256())
    pem, file = serialization.Encoding.PEM, folder / "own.pem"
    private = serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    file.write_bytes(certificate.public_bytes(pem) + key.private_bytes(pem, *private))
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(file)
    file.write_bytes(trusted.public_bytes(pem))
    return context, str(file)
