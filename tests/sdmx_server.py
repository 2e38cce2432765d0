"""A stand-in on loopback for the SDMX agencies. It shares no code with the client.

    with SdmxServer() as server:
        server.publish("ECB/RTD", "FREQ.AREA", "Q.DE", {"2020-01-30": {"2019-Q4": 1.0}})
        server.url("ECB")

`publish` takes each vintage whole, and the server gives it as that agency would: the ECB as a
log of changes, Eurostat, the OECD and the Bundesbank as a part of the key, and any other by
showing only the newest. `serve_table` and `serve_bytes` take recorded replies.
"""

import csv
import gzip
import io
import math
import threading
from collections import deque, namedtuple
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urlsplit

AGENCIES = ("ECB", "ESTAT", "OECD", "BBK", "BIS", "IMF", "ABS", "NB")
FORMATS = {"ECB": "csvdata", "ESTAT": "SDMX-CSV", "OECD": "csv", "BIS": "csv"}
RELEASE_DAY = ("BBK_RTD_REL_YEAR", "BBK_RTD_REL_MONTH", "BBK_RTD_REL_DAY")
# The BIS's own CSV has no DATAFLOW, and has these between the dimensions and the period.
BIS_ATTRIBUTES = ("UNIT_MEASURE", "UNIT_MULT", "COMPILATION", "SOURCE_REF", "TITLE")
LOG = ("ACTION", "VALID_FROM", "VALID_TO")

Request = namedtuple("Request", "agency path query accept")


@dataclass
class Answer:
    status: int = 200
    body: bytes | str = b""
    headers: dict = field(default_factory=dict)


@dataclass
class Flow:
    dimensions: list
    rows: list  # dicts, with the columns of LOG where the flow is a log


class SdmxServer:
    """`script` holds Answers for the next requests. `spoil(request, body)` may change a reply."""

    def __init__(self):
        self.flows, self.recorded, self.requests, self.sent = {}, {}, [], []
        self.script, self.spoil = deque(), None
        self.queue = deque()  # the statuses through which Eurostat's next reply goes
        self.xml_only = set()
        self.most_cells = 5_000_000  # Eurostat's limit
        self.lists_codes = True
        self._queued = None

    def __enter__(self):
        self._http = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._http.sdmx = self
        threading.Thread(target=self._http.serve_forever, args=(0.003,), daemon=True).start()
        return self

    def __exit__(self, *exception):
        self._http.shutdown()
        self._http.server_close()

    def url(self, agency):
        below = "/sdmx/2.1" if agency == "ESTAT" else ""
        return f"http://127.0.0.1:{self._http.server_port}/{agency}{below}"

    def stand_in(self, monkeypatch):
        for agency in AGENCIES:
            monkeypatch.setenv(f"SDMX_URL_{agency}", self.url(agency))

    def publish(self, name, dimensions, key, vintages):
        """`key` leaves empty the parts that hold the release."""
        dimensions = dimensions.split(".")
        codes = dict(zip(dimensions, [*key.split("."), "", "", ""], strict=False))
        flow = self.flows.setdefault(name, Flow(dimensions, []))
        own = {name: code for name, code in codes.items() if code}
        flow.rows = [row for row in flow.rows if not own.items() <= row.items()]
        if name.startswith("ECB/"):
            flow.rows += [codes | row for row in changes(vintages)]
            return
        for day in vintages if len(own) < len(codes) else [max(vintages)]:
            release = {"revdate": day, "EDITION": day[:7].replace("-", "")}
            release |= zip(RELEASE_DAY, day.split("-"), strict=True)
            dated = {name: code or release[name] for name, code in codes.items()}
            flow.rows += [dated | observation(*pair) for pair in vintages[day].items()]

    def serve_table(self, name, dimensions, rows):
        self.flows[name] = Flow(dimensions.split("."), list(rows))

    def serve_bytes(self, name, body):
        self.recorded[name] = body

    def answer(self, target, accept):
        url = urlsplit(target)
        _, agency, path = unquote(url.path).replace("/sdmx/2.1", "").split("/", 2)
        request = Request(agency, path, dict(parse_qsl(url.query)), accept)
        self.requests.append(request)
        if self.script:
            return self.script.popleft()
        if path.startswith("1.0/async/status/"):
            return Answer(body=envelope(f"<ns1:status>{self.queue.popleft()}</ns1:status>"))
        if path.startswith("1.0/async/data/"):
            return Answer(body=gzip.compress(self._queued.body.encode()))
        if not path.startswith("data/"):
            return self._structure(request)
        answer = self._data(request)
        if agency == "ESTAT" and self.queue:
            self._queued = answer
            return Answer(body=envelope("<queued><id>9-a</id><status>SUBMITTED</status></queued>"))
        if self.spoil and answer.status == 200:
            answer.body = self.spoil(request, answer.body)
        return answer

    def _structure(self, request):
        for name, flow in self.flows.items():
            agency, flow_id = name.split("/")
            if agency == request.agency and flow_id in request.path.split("/"):
                if request.path.startswith("contentconstraint/"):
                    return Answer(body=constraint(flow)) if self.lists_codes else Answer(503)
                parts = [
                    f'<s:Dimension id="{d}" position="{n}"/>'
                    for n, d in enumerate(flow.dimensions, 1)
                ]
                parts.append('<s:TimeDimension id="TIME_PERIOD"/>')
                listed = f"<s:DimensionList>{''.join(parts[::-1])}</s:DimensionList>"
                return Answer(body=f'<Structure xmlns:s="urn:structure">{listed}</Structure>')
        return Answer(404, "No structure found")

    def _data(self, request):
        agency, query = request.agency, request.query
        _, flow_id, key = request.path.split("/")
        name = f"{agency}/{flow_id.split(',')[1] if ',' in flow_id else flow_id}"
        if name in self.recorded:
            asks_xml = "xml" in request.accept and "format" not in query
            return (
                Answer(body=self.recorded[name])
                if asks_xml or agency not in self.xml_only
                else Answer(406)
            )
        if query.get("format") != FORMATS.get(agency) or (
            agency not in FORMATS and "+csv" not in request.accept
        ):
            return Answer(406, "This stand-in makes only CSV")
        if name not in self.flows:
            return Answer(404, "No results found")
        flow, parts = self.flows[name], [] if key == "all" else key.split(".")
        if len(parts) > len(flow.dimensions):
            return Answer(400, "Too many parts in the key")
        if agency == "ESTAT" and (cost := cells(flow, parts)) > self.most_cells:
            return Answer(413, fault(413, f"EXTRACTION_TOO_BIG: estimated {cost} rows"))
        rows = flow.rows
        for dimension, part in zip(flow.dimensions, parts, strict=False):
            wanted = set(part.split("+")) - {""}
            if agency == "ESTAT" and wanted - {row[dimension] for row in flow.rows}:
                return Answer(400, envelope(f"<faultstring>INVALID_QUERY {part}</faultstring>"))
            rows = [row for row in rows if not wanted or row[dimension] in wanted]
        if agency == "ECB" and query.get("includeHistory") != "true":
            rows = latest(rows, flow.dimensions)
        elif agency == "ECB" and (not parts or "" in parts):
            rows = [row for row in rows if row["ACTION"] != "Delete"]
        rows = narrowed(rows, flow.dimensions, query)
        if not rows:
            return Answer(404, "NoResultsFound") if agency in FORMATS else Answer(204)
        return Answer(body=table(agency, flow_id, flow.dimensions, rows, query))


def positions(flow):
    return {d: sorted({row[d] for row in flow.rows}) for d in (*flow.dimensions, "TIME_PERIOD")}


def cells(flow, parts):
    """Eurostat's cost of a request: every combination of the positions that it allows."""
    asked = dict(zip(flow.dimensions, parts, strict=False))
    counts = (asked[d].split("+") if asked.get(d) else on for d, on in positions(flow).items())
    return math.prod(map(len, counts))


def constraint(flow):
    parts = (
        f'<c:KeyValue id="{name}">{"".join(f"<c:Value>{c}</c:Value>" for c in codes)}</c:KeyValue>'
        for name, codes in sorted(positions(flow).items())
    )
    return f'<Structure xmlns:c="urn:common"><CubeRegion>{"".join(parts)}</CubeRegion></Structure>'


def fault(code, text):
    said = f"<faultcode>{code}</faultcode><faultstring>{text}</faultstring>"
    return f'<S:Fault xmlns:S="http://schemas.xmlsoap.org/soap/envelope/">{said}</S:Fault>'


def observation(period, value):
    return {"TIME_PERIOD": period, "OBS_VALUE": repr(value), "TITLE": "A title, with a comma"}


def changes(vintages):
    """Only what each vintage changes, and the deletions last."""
    entered, deleted, before = [], [], {}
    for day, values in sorted(vintages.items()):
        stamp = f"{day}T15:30:00.000+01:00"
        for period in values:
            if before.get(period) != values[period]:
                entry = dict(zip(LOG, ("Replace", stamp, ""), strict=True))
                entered.append(observation(period, values[period]) | entry)
        for period in sorted(before.keys() - values.keys()):
            deleted.append({"TIME_PERIOD": period, "ACTION": "Delete", "VALID_TO": stamp})
        before = values
    return entered + deleted


def latest(log, dimensions):
    state = {}
    for row in sorted(log, key=lambda row: row.get("VALID_FROM") or row["VALID_TO"]):
        state[*(row[name] for name in dimensions), row["TIME_PERIOD"]] = row
    kept = (state[key] for key in sorted(state) if state[key]["ACTION"] != "Delete")
    return [{name: text for name, text in row.items() if name not in LOG} for row in kept]


def narrowed(rows, dimensions, query):
    rows = [row for row in rows if row["TIME_PERIOD"] >= query.get("startPeriod", "")]
    if "startVintage" in query:
        rows = [r for r in rows if "-".join(map(r.get, RELEASE_DAY)) >= query["startVintage"]]
    if "lastNObservations" in query:
        ordered = sorted(rows, key=lambda row: row["TIME_PERIOD"])
        rows = list({tuple(map(row.get, dimensions)): row for row in ordered}.values())
    return rows


def table(agency, flow_id, dimensions, rows, query):
    front = {"ECB": ["KEY"], "ESTAT": ["DATAFLOW", "LAST UPDATE"]}.get(agency, ["DATAFLOW"])
    titled = [] if query.get("detail") == "dataonly" else ["TITLE"]
    columns = [*front, *dimensions, "TIME_PERIOD", "OBS_VALUE", *titled]
    if agency == "BIS":
        columns = [*dimensions, *(BIS_ATTRIBUTES if titled else ()), "TIME_PERIOD", "OBS_VALUE"]
    text = io.StringIO("\ufeff" if agency == "BBK" else "")
    text.seek(0, io.SEEK_END)
    writer = csv.DictWriter(
        text,
        [*columns, *LOG] if "ACTION" in rows[0] else columns,
        extrasaction="ignore",
        delimiter=";" if agency == "BBK" else ",",
    )
    writer.writeheader()
    for row in rows[::-1] if agency == "OECD" else rows:
        key = ".".join([flow_id, *(row[name] for name in dimensions)])
        about = {"DATAFLOW": f"{agency}:{flow_id}(1.0)", "LAST UPDATE": "04/03/20 23:00:00"}
        writer.writerow(about | {"KEY": key} | row)
    return text.getvalue()


def envelope(content):
    return f'<env:Envelope xmlns:env="urn:soap" xmlns:ns1="urn:a">{content}</env:Envelope>'


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        answer = self.server.sdmx.answer(self.path, self.headers.get("Accept", ""))
        body = answer.body.encode() if isinstance(answer.body, str) else answer.body
        self.server.sdmx.sent.append(len(body))
        self.send_response(answer.status)
        for name, value in {"Content-Length": len(body), **answer.headers}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass
