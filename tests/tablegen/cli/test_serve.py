"""The service as a real process, on a loopback port that it chose."""

import asyncio
import contextlib
import json
import re
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import numpy as np
import pytest

import lookup
import tablegen
from tablegen.service import limits
from tablegen.service.app import create_app
from tablegen.service.limits import MAX_BINARY_POINTS, MAX_BODY_BYTES, MAX_JSON_POINTS

STATE, BINARY = "/tables/co2/state", "/tables/co2/state/binary"
AS_JSON, AS_BINARY = {"content-type": "application/json"}, {"content-type": "application/octet-stream"}


def connect(url):
    return httpx.Client(
        base_url=url, trust_env=False, timeout=120, verify=False
    )  # plain HTTP: load no certificates


@pytest.fixture(scope="module")
def client(store_path):
    command = [
        sys.executable,
        "-m",
        "tablegen",
        "serve",
        store_path("co2"),
        store_path("co2-ethane"),
        "--port",
        "0",
    ]
    root = Path(tablegen.__file__).parents[1]
    with subprocess.Popen(
        command, cwd=root, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            announced = re.search(r"http://127\.0\.0\.1:\d+", process.stdout.readline())
            assert announced
            with connect(announced[0]) as connection:
                yield connection
        finally:
            process.send_signal(signal.SIGINT)
            _, err = process.communicate(timeout=60)
    assert "Traceback" not in err


def test_health_tables_and_manual(client):
    assert client.get("/health").json() == {"status": "ok"}
    assert [(t["name"], t["mixture"]) for t in client.get("/tables").json()] == [
        ("co2", False),
        ("co2-ethane", True),
    ]
    described = client.get("/tables/co2").json()
    assert (described["range"]["T"], described["critical_point"]["T"]) == ([291, 373], 304.127)
    assert described["properties"]["p"]["units"] == "Pa"
    assert "zeta" in client.get("/tables/co2-ethane").json()["properties"]
    assert "/tables/{name}/state/binary" in client.get("/openapi.json").json()["paths"]
    assert client.get("/docs").status_code == 200


def test_one_state(client, table):
    found = client.get(STATE, params={"p": "7.5MPa", "T": "305"}).json()
    assert (found["rho"], found["phase"]) == (table("co2").state(p=7.5e6, T=305.0).rho, "SUPERCRITICAL")
    found = client.get("/tables/co2-ethane/state?T=310&rho=300&x=0.3&props=p&exact=true").json()
    assert found == {"p": table("co2-ethane").state(T=310.0, rho=300.0, x=0.3, exact=True).p}


def test_an_imposed_phase_and_the_less_usual_pairs(client, table):
    props = ["rho", "h", "metastable", "d(cp)/d(p)|h"]
    asked = {"p": table("co2").saturation(T=298.0).p + 1e3, "T": 298.0, "impose": "vapor"}
    expected = table("co2").state(**asked, props=props).as_dict()
    assert client.post(STATE, json=asked | {"props": props}).json() == expected
    assert client.get(STATE, params=asked | {"props": ",".join(props)}).json()["metastable"] is True
    body = np.array([expected["rho"], expected["h"]]).tobytes()
    raw = client.post(
        BINARY + "?inputs=rho,h&props=T,metastable&impose=vapor", content=body, headers=AS_BINARY
    )
    assert np.frombuffer(raw.content) == pytest.approx([298.0, 1.0])


def test_inf_and_nan_are_strings_and_a_failure_has_its_status(client):
    found = client.post(STATE, json={"T": [300, 500, "NaN"], "rho": 400, "props": ["cp"], "on_error": "nan"})
    assert found.json() == {
        "cp": ["Infinity", "NaN", "NaN"],
        "status": ["INTERPOLATED", "OUT_OF_RANGE", "BAD_INPUT"],
    }
    assert client.post(STATE, json={"T": [], "rho": [], "props": ["p"]}).json() == {"p": []}


def test_saturation(client, table):
    expected = table("co2").saturation(T=[295.0, 300.0])
    assert client.get("/tables/co2/saturation?T=300").json()["liquid"]["rho"] == expected.liquid.rho[1]
    found = client.post("/tables/co2/saturation", json={"T": [295, 300], "props": ["h"]}).json()
    assert (found["p"], found["vapor"]) == (list(expected.p), {"h": list(expected.vapor.h)})
    dew = client.get("/tables/co2-ethane/saturation?T=290&x=0.2&kind=dew").json()
    assert dew["liquid"]["x"] == table("co2-ethane").saturation(T=290.0, x=0.2, kind="dew").liquid.x


def test_32_concurrent_clients_get_the_librarys_numbers(client, table):
    co2, props = table("co2"), ["T", "rho", "cp", "w", "conductivity"]

    def ask(seed):
        rng = np.random.default_rng(seed)
        start = co2.state(T=304.127 + rng.uniform(-1, 1, 400) ** 5 * 10, rho=rng.uniform(300, 650, 400))
        expected = co2.state(p=start.p, h=start.h, props=props)
        with connect(client.base_url) as own:
            text = own.post(STATE, json={"p": list(start.p), "h": list(start.h), "props": props}).json()
            body = np.column_stack([start.p, start.h]).astype("<f8").tobytes()
            raw = own.post(
                BINARY, params={"inputs": "p,h", "props": ",".join(props)}, content=body, headers=AS_BINARY
            )
        columns = np.frombuffer(raw.content, "<f8").reshape(-1, len(props)).T
        for name, column in zip(props, columns, strict=True):
            np.testing.assert_array_equal(column, expected[name])
            np.testing.assert_array_equal([float(value) for value in text[name]], expected[name])

    with ThreadPoolExecutor(32) as pool:
        list(pool.map(ask, range(32)))


@pytest.mark.parametrize(
    ("path", "code", "message"),
    [
        ("/tables/water/state?T=650&rho=300", 404, "co2, co2-ethane"),
        ("/tables/co2.h5", 404, "no table"),
        (STATE + "?T=305", 422, "one input pair"),
        (STATE + "?T=500&rho=400", 422, "covers T 291 to 373"),
        (STATE + "?T=warm&rho=400", 422, "T is not a number"),
        (STATE + "?T=305&p=1000psig", 422, "psig"),
        (STATE + "?T=305&T=306&rho=400", 422, "given twice"),
        (STATE + "?T=305&rho=400&prop=cp", 422, "prop: unknown key"),
        (STATE + "?T=305&rho=400&props=cpp", 422, "did you mean 'cp'"),
        ("/tables/co2-ethane/state?T=310&rho=300", 422, "mole fraction"),
        ("/tables/co2/saturation?T=310", 422, "ends at the critical point"),
    ],
)
def test_a_bad_url_is_named(client, path, code, message):
    answer = client.get(path)
    assert (answer.status_code, message in answer.json()["detail"]) == (code, True)


@pytest.mark.parametrize(
    ("path", "body", "headers", "code", "message"),
    [
        (STATE, '{"T": 305,', AS_JSON, 422, "not JSON"),
        (STATE, "[305, 400]", AS_JSON, 422, "JSON object"),
        (STATE, "T=305&rho=400", {"content-type": "text/plain"}, 422, "Content-Type"),
        (STATE, "[" * 100_000, AS_JSON, 400, "parsing"),
        (STATE, '{"T": true, "rho": 400}', AS_JSON, 422, "T: expected a number"),
        (STATE, '{"T": [305, null], "rho": 400}', AS_JSON, 422, "T: expected a number"),
        (STATE, '{"T": [[305]], "rho": 400}', AS_JSON, 422, "flat list"),
        (STATE, '{"T": NaN, "rho": 400}', AS_JSON, 422, "BAD_INPUT"),
        (STATE, '{"T": 1' + "0" * 400 + ', "rho": 400}', AS_JSON, 422, "too large"),
        (STATE, '{"T": [305, 306], "rho": [1, 2, 3]}', AS_JSON, 422, "broadcast"),
        (STATE, '{"T": 305, "rho": 400, "props": ["\\ud800"]}', AS_JSON, 422, "prop"),
        (STATE, json.dumps({"T": [305] * (MAX_JSON_POINTS + 1), "rho": 400}), AS_JSON, 422, "binary route"),
        (
            STATE,
            json.dumps({"T": 305, "rho": 400, "props": list(map(str, range(33)))}),
            AS_JSON,
            422,
            "limit",
        ),
        (STATE, json.dumps({"T": [[]] * 10 * MAX_JSON_POINTS}), AS_JSON, 422, "binary route"),
        (STATE + "?exact=true", '{"T": 305, "rho": 400}', AS_JSON, 422, "belongs in the JSON body"),
        (BINARY + "?inputs=T,rho&props=p", bytes(17), AS_BINARY, 422, "whole points"),
        (BINARY + "?inputs=T,threads&props=p", bytes(16), AS_BINARY, 422, "distinct names"),
        (BINARY + "?inputs=T,rho&props=p,p", bytes(16), AS_BINARY, 422, "twice"),
        (BINARY + "?inputs=T,rho", bytes(16), AS_BINARY, 422, "props"),
        (BINARY + "?inputs=T,rho&props=p", bytes(16), AS_JSON, 415, "octet-stream"),
        (BINARY + "?inputs=T,rho&props=p", bytes(16 * MAX_BINARY_POINTS + 16), AS_BINARY, 413, "at most"),
    ],
    ids=lambda value: repr(value[:24]) if isinstance(value, str | bytes) else "",
)
def test_a_bad_body_is_named(client, path, body, headers, code, message):
    answer = client.post(path, content=body, headers=headers)
    assert (answer.status_code, message in answer.json()["detail"]) == (code, True)


def test_a_body_past_the_limit_is_refused_before_it_is_sent(client):
    with socket.create_connection((client.base_url.host, client.base_url.port), timeout=60) as connection:
        connection.sendall(
            f"POST {STATE} HTTP/1.1\r\nHost: x\r\nContent-Length: {MAX_BODY_BYTES + 1}\r\n\r\n".encode()
        )
        assert connection.recv(12) == b"HTTP/1.1 413"


@pytest.mark.parametrize(
    ("path", "headers"), [(STATE, AS_JSON), (BINARY + "?inputs=T,rho&props=p", AS_BINARY)]
)
def test_a_body_of_unknown_length_is_cut_off_at_the_limit(client, path, headers):
    answer = client.post(path, content=(b" " * (MAX_BODY_BYTES // 10) for _ in range(11)), headers=headers)
    assert (answer.status_code, str(MAX_BODY_BYTES) in answer.text) == (413, True)


def upload(client, size, extra=""):
    """A connection that has announced a binary batch and sent none of it."""
    connection = socket.create_connection((client.base_url.host, client.base_url.port), timeout=60)
    head = f"POST {BINARY}?inputs=T,rho&props=p HTTP/1.1\r\nHost: x\r\nContent-Length: {size}\r\n{extra}"
    connection.sendall(f"{head}Content-Type: application/octet-stream\r\n\r\n".encode())
    return connection


def test_a_busy_service_says_so_and_dropped_uploads_free_it(client):
    """The `client` fixture checks that no traceback is logged."""
    size, url = 16 * MAX_BINARY_POINTS, BINARY + "?inputs=T,rho&props=p&on_error=nan"
    with contextlib.ExitStack() as stack:
        uploads = (stack.enter_context(upload(client, size, "Expect: 100-continue\r\n")) for _ in range(4))
        assert [connection.recv(12)[-3:] for connection in uploads] == [b"100", b"100", b"503", b"503"]
        for body in (bytes(size), (bytes(size // 4) for _ in range(4))):
            refused = client.post(url, content=body, headers=AS_BINARY)
            assert (refused.status_code, refused.headers["Retry-After"]) == (503, "1")
        assert client.get("/health").status_code == 200
        assert client.post(STATE, json={"T": 305, "rho": 400}).status_code == 200
    codes = (client.post(url, content=bytes(size), headers=AS_BINARY).status_code for _ in range(20))
    assert 200 in codes


def test_an_answer_of_many_pieces_and_one_that_is_dropped(client, table):
    T, props = np.linspace(280.0, 330.0, 40_001), ["cp", "phase", "status"]
    expected = table("co2").state(T=T, rho=400.0, props=props, on_error="nan")
    batch = {"T": list(T), "rho": 400, "props": props, "on_error": "nan"}
    found = client.post(STATE, json=batch).json()
    np.testing.assert_array_equal(list(map(float, found["cp"])), expected.cp)
    assert found["phase"] == [lookup.Phase(code).name for code in expected.phase]
    body, url = (
        np.column_stack([T, 0 * T + 400]).tobytes(),
        BINARY + "?inputs=T,rho&props=cp,phase&on_error=nan",
    )
    columns = np.frombuffer(client.post(url, content=body, headers=AS_BINARY).content).reshape(-1, 2).T
    np.testing.assert_array_equal(columns, [expected.cp, expected.phase])
    with client.stream("POST", STATE, json=batch | {"props": None}) as unread:
        assert unread.status_code == 200


@pytest.mark.parametrize("stalls", ["receive", "send"])
def test_a_stalled_client_loses_its_share(table, monkeypatch, stalls):
    monkeypatch.setattr(limits, "IDLE_SECONDS", 0.05)
    app, statuses, unsent = create_app({"co2": table("co2")}), [], [np.array([305.0, 400.0]).tobytes()]
    scope = {"type": "http", "method": "POST", "path": BINARY, "query_string": b"inputs=T,rho&props=p"}

    async def receive():
        if stalls == "receive" or not unsent:
            await asyncio.Event().wait()
        return {"type": "http.request", "body": unsent.pop()}

    async def send(message):
        if "status" in message:
            statuses.append(message["status"])
        elif stalls == "send":
            await asyncio.Event().wait()

    asyncio.run(app(scope | {"headers": [(b"content-type", b"application/octet-stream")]}, receive, send))
    assert statuses == [408 if stalls == "receive" else 200]


def test_start_up_mistakes(cli, store_path):
    assert "both be served as 'co2'" in cli("serve", store_path("co2"), "elsewhere/co2.h5", "--port", 0).err
    assert "missing.h5" in cli("serve", "missing.h5", "--port", 0).err
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "cannot listen" in cli("serve", store_path("co2"), "--port", taken.getsockname()[1]).err
