import json

import pytest
from aiosmtpd.smtp import AuthResult

from rootwatch.alerts.messages import new_alert
from rootwatch.config.operations import Alerts
from rootwatch.config.salvage import salvage
from rootwatch.errors import ConfigError
from tasks.notify import channel, channels, webhook
from tests.certificates import self_signed
from tests.clock import fake_clock
from tests.listeners import mail_server, webhook_server

RISKY = "<!channel> <users/all> @here [here](http://a.invalid) é\r\nBcc: x@example.org"
MAIL = {"to": ["a@example.org"], "sender": "r@example.org", "host": "127.0.0.1"}


def alerts(count, name="s"):
    return [new_alert("overdue", name, None, f"{name}: late {n}.", str(n)) for n in range(count)]


def deliver(settings, sent, failed_before=()):
    """Why each alert that was tried did not arrive, or None."""
    *_, last = channels(Alerts.parse(settings)).values()
    fates = last.deliver(sent, failed_before)
    return [refusal and refusal.reason for group, refusal in fates for _ in group]


@pytest.fixture
def hook():
    with webhook_server() as server:
        yield server


@pytest.mark.parametrize(
    ("url", "form"),
    [
        ("https://hooks.slack.com/services/a", "slack"),
        ("https://chat.googleapis.com/v1/spaces/a", "google_chat"),
        ("https://prod-1.westeurope.logic.azure.com:443/workflows/a", "teams"),
        ("https://a.b.environment.api.powerplatform.com/a", "teams"),
        ("https://example.org/hooks.slack.com", "json"),
    ],
)
def test_an_address_tells_its_form(url, form):
    assert webhook.format_for(url) == form


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        (b"1", None),
        (b'{"ok": true, "text": "Webhook message delivery failed"}', None),
        (
            b"Webhook message delivery failed with error: Microsoft Teams endpoint returned "
            b"HTTP error 429 with ContextId s3cret",
            "HTTP 200, but the reply reports HTTP 429",
        ),
        (b"Webhook message delivery failed", "HTTP 200, but the reply reports a failure"),
        (b'{"ok":false,"error":"no_channel"}', "HTTP 200, but the reply reports a failure"),
    ],
)
def test_an_error_in_the_body_of_a_200_is_not_a_delivery(hook, body, reason):
    hook.body = body
    assert deliver({"webhook": hook.url, "webhook_format": "teams"}, alerts(1)) == [reason]


@pytest.mark.parametrize(
    "said",
    [
        "550 5.7.30 Basic authentication is not supported for Client Submission.",
        "535 5.7.139 Authentication unsuccessful, SmtpClientAuthentication is disabled.",
    ],
)
def test_a_mail_server_that_takes_no_passwords_is_not_a_wrong_password(said):
    def authenticator(*_):
        return AuthResult(success=False, handled=False, message=said)

    with mail_server(authenticator=authenticator, auth_require_tls=False) as inbox:
        login = {"port": inbox.port, "user": "r", "password": "s3cret"}
        assert "takes no passwords" in deliver({"email": MAIL | login}, alerts(1))[0]


def test_programs_get_each_alert_and_people_a_digest_in_their_form(hook):
    for form in ("json", "slack", "google_chat", "teams"):
        assert deliver({"webhook": hook.url, "webhook_format": form}, alerts(2)) == [None, None]
    first, second, slack, chat, teams = hook.received
    assert [first["message"], second["text"]] == ["s: late 0.", "s: late 1."]
    assert slack["text"] == "rootwatch: 2 alerts: overdue (2)\n\ns: late 0.\n\ns: late 1."
    assert chat == {"text": slack["text"]}
    (attachment,) = teams["attachments"]
    assert attachment["contentType"] == "application/vnd.microsoft.card.adaptive"
    lines = [block["inlines"][0]["text"] for block in attachment["content"]["body"]]
    assert lines == slack["text"].split("\n\n")


@pytest.mark.parametrize("form", webhook.BODIES)
def test_a_name_stays_text(form):
    body = webhook.BODIES[form](alerts(1, RISKY))
    shown = json.dumps(body.get("text") or body, ensure_ascii=False)
    assert "channel" in shown
    assert [markup for markup in ("<", "@here", "](") if markup in shown] == []


def test_a_long_digest_fits_and_counts_what_it_leaves_out():
    text = webhook.BODIES["google_chat"](alerts(900))["text"]
    assert len(text) <= 4000
    assert f"And {900 - text.count('late')} more" in text
    assert len(json.dumps(webhook.BODIES["teams"](alerts(900)))) < 28_000


def test_retry_after_is_waited_for_if_short_and_else_left_to_a_later_run(hook, monkeypatch):
    clock = fake_clock(monkeypatch, channel)
    hook.answer = lambda _: (429, {"Retry-After": "7"}) if clock.now < 7 else 200
    assert (deliver({"webhook": hook.url}, alerts(2)), clock.sleeps) == ([None, None], [7])
    hook.answer, hook.attempts = lambda _: (503, {"Retry-After": "900"}), 0
    assert deliver({"webhook": hook.url}, alerts(2)) == ["HTTP 503"] * 2
    assert (hook.attempts, clock.sleeps) == (1, [7])


@pytest.mark.parametrize("form", ["json", "slack"])
def test_rejected_alerts_keep_no_other_waiting(hook, form):
    hook.answer = lambda body: 200 if body["text"] == "s: late 4." else 400
    fates = deliver({"webhook": hook.url, "webhook_format": form}, alerts(5))
    assert fates == ["HTTP 400"] * 4 + [None]


def test_a_failing_channel_is_left_alone_but_old_failures_do_not_count(hook):
    hook.answer, sent = lambda body: 200 if body["text"] == "s: late 4." else 500, alerts(5)
    assert deliver({"webhook": hook.url}, sent) == ["HTTP 500"] * 3
    old = {alert.alert_id for alert in sent[:3]}
    assert deliver({"webhook": hook.url}, sent, old) == ["HTTP 500"] * 4 + [None]


@pytest.mark.parametrize(
    ("address", "reason"),
    [
        ("env:ROOTWATCH_UNSET", "the environment variable ROOTWATCH_UNSET is not set"),
        ("hooks/s3cret", "its address must begin with https:// or http://"),
    ],
)
def test_a_wrong_address_is_explained_and_not_quoted(address, reason):
    assert deliver({"webhook": address}, alerts(1)) == [reason]


def test_mail_keeps_a_name_as_text_and_names_a_lost_recipient():
    with mail_server() as inbox:
        settings = MAIL | {"port": inbox.port, "to": ["a@example.org", "gone@example.org"]}
        assert deliver({"email": settings}, alerts(1, RISKY)) == [
            "the mail server refused gone@example.org"
        ]
        strict = deliver({"email": settings | {"security": "starttls"}}, alerts(1))
    (mail,) = inbox.mails
    assert (mail["Bcc"], mail.get_content_type()) == (None, "text/plain")
    assert "é  Bcc" in mail["Subject"]
    assert mail.get_content().startswith("<!channel> <users/all> @here")
    assert "offers no encryption" in strict[0]


@pytest.mark.parametrize("security", ["starttls", "tls"])
def test_mail_with_encryption_and_a_password(tmp_path, monkeypatch, security):
    context, certificate = self_signed(tmp_path)
    options = {"tls_context": context, "require_starttls": True}
    if security == "tls":
        options = {"ssl_context": context, "auth_require_tls": False}

    def authenticator(server, session, envelope, mechanism, login):
        return AuthResult(success=login.password == b"s3cret", handled=False)

    with mail_server(authenticator=authenticator, **options) as inbox:
        login = {"port": inbox.port, "security": security, "user": "r", "password": "env:WORD"}
        settings = {"email": MAIL | login}
        assert "certificate is not trusted" in deliver(settings, alerts(1))[0]
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", certificate)
        monkeypatch.setenv("WORD", "wrong")
        assert deliver(settings, alerts(1)) == ["the mail server refused the user and password"]
        monkeypatch.setenv("WORD", "s3cret")
        assert deliver(settings, alerts(3)) == [None] * 3
    assert len(inbox.mails) == 1


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"to": "a@example.org, b@example.org"}, "not one e-mail address"),
        ({"user": "r"}, "both user and password"),
        ({"user": "r", "password": 123456}, "password: write it in quotation marks$"),
    ],
)
def test_wrong_mail_settings(keys, message):
    with pytest.raises(ConfigError, match=message):
        Alerts.parse({"email": MAIL | keys})


@pytest.mark.parametrize(
    "typo", ["[battery]\nreps = ", "[[series]\nid = 's'", "after_failures = 'x'", 'block = "a', "é"]
)
def test_a_broken_configuration_still_says_where_alerts_go(tmp_path, typo):
    path = tmp_path / "a.toml"
    path.write_bytes(
        f"warehouse = 'w.duckdb'\n[alerts]\nwebhook = 'env:A'\n{typo}".encode("cp1252")
    )
    settings, warehouse = salvage(path)
    assert (settings.webhook.get_secret_value(), warehouse.name) == ("env:A", "w.duckdb")
