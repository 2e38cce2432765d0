"""Stand-ins on loopback for what alerts are sent to."""

import json
import threading
from contextlib import contextmanager
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, HTTPServer

from aiosmtpd.controller import Controller

from tests.conftest import free_port


@contextmanager
def webhook_server():
    """`answer` takes a body, and gives a status, or a status and headers."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            answer = server.answer(body)
            status, headers = answer if isinstance(answer, tuple) else (answer, {})
            server.attempts += 1
            if status == 200:
                server.received.append(body)
            self.reply(status, headers)

        def do_GET(self):
            server.beats += 1
            self.reply(200, {})

        def reply(self, status, headers):
            self.send_response(status)
            for header in headers.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(server.body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.answer, server.received, server.attempts, server.beats = lambda _: 200, [], 0, 0
        server.body = b""
        server.kinds = lambda: [body["kind"] for body in server.received]
        server.url = f"http://127.0.0.1:{server.server_port}/hook/s3cret"
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        try:
            yield server
        finally:
            server.shutdown()


class Inbox:
    def __init__(self):
        self.port, self.mails = free_port(), []

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address.startswith("gone"):
            return "550 no such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.mails.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"


@contextmanager
def mail_server(**options):
    inbox = Inbox()
    controller = Controller(
        inbox, "127.0.0.1", inbox.port, server_hostname="mail", ready_timeout=60, **options
    )
    controller.start()
    try:
        yield inbox
    finally:
        controller.stop()
