"""Plain-text e-mail through an SMTP server."""

import re
import smtplib
import socket
from collections.abc import Sequence
from contextlib import closing, suppress
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import formatdate

from rootwatch.alerts.messages import Alert
from rootwatch.config.operations import Email
from rootwatch.errors import ConfigError
from rootwatch.sources.remote import is_loopback, ssl_context
from tasks.notify import digest
from tasks.notify.channel import TIMEOUT_SECONDS, Refusal, reveal

_TLS_PORT = 465
_CHARACTERS = 500_000
_NO_PASSWORDS = re.compile(
    r"\b5\.7\.30\b|(basic |SmtpClient)authentication is (not|disabled)", re.I
)


def send(settings: Email, alerts: Sequence[Alert]) -> Refusal | None:
    try:
        with closing(_connect(settings)) as server:
            _log_in(server, settings)
            refused = server.send_message(_message(settings, alerts))
            with suppress(OSError):  # the mail has been accepted
                server.quit()
    except smtplib.SMTPRecipientsRefused:
        return Refusal(f"the mail server refused {', '.join(settings.to)}")
    except smtplib.SMTPResponseException as error:
        if _NO_PASSWORDS.search(str(error.smtp_error)):
            return Refusal(
                "the mail server takes no passwords, as Microsoft 365 is ending them. Send "
                "through your institution's relay, or use a webhook"
            )
        if isinstance(error, smtplib.SMTPAuthenticationError):
            return Refusal("the mail server refused the user and password")
        final = isinstance(error, smtplib.SMTPDataError) and error.smtp_code >= 500
        return Refusal(f"SMTP {error.smtp_code}", "message" if final else "channel")
    if refused:  # the others have it, and must not get it again
        return Refusal(f"the mail server refused {', '.join(refused)}", "recipient")
    return None


def _connect(settings: Email) -> smtplib.SMTP:
    # Left to itself, smtplib looks up this machine's full name, which can take long.
    place = settings.host, settings.port, socket.gethostname()
    if settings.security == "tls" or (settings.security == "auto" and settings.port == _TLS_PORT):
        return smtplib.SMTP_SSL(*place, timeout=TIMEOUT_SECONDS, context=ssl_context())
    return smtplib.SMTP(*place, timeout=TIMEOUT_SECONDS)


def _log_in(server: smtplib.SMTP, settings: Email) -> None:
    server.ehlo_or_helo_if_needed()
    if not isinstance(server, smtplib.SMTP_SSL) and settings.security != "none":
        remote = not is_loopback(settings.host)
        required = settings.security == "starttls" or (remote and settings.password is not None)
        if required and not server.has_extn("starttls"):
            raise ConfigError(
                f'{settings.host} offers no encryption. To do without, set security = "none"'
            )
        # This machine's own relay seldom has a certificate that anyone trusts.
        if required or (remote and server.has_extn("starttls")):
            server.starttls(context=ssl_context())
    if settings.user and settings.password:
        server.login(settings.user, reveal(settings.password))


def _message(settings: Email, alerts: Sequence[Alert]) -> EmailMessage:
    message = EmailMessage(SMTP.clone(cte_type="7bit"))
    # The mail library would decode "=?utf-8?..." in a series' name.
    message["Subject"] = digest.subject(alerts).replace("=?", "= ?")
    message["From"] = settings.sender
    message["To"] = ", ".join(settings.to)
    message["Date"] = formatdate(localtime=True)
    message["Message-ID"] = f"<{digest.message_id(alerts)}@{settings.sender.partition('@')[2]}>"
    message["Auto-Submitted"] = "auto-generated"  # no out-of-office replies
    message.set_content("\n\n".join(digest.paragraphs(alerts, _CHARACTERS)))
    return message
