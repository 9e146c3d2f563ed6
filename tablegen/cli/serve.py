"""`tablegen serve`."""

import ipaddress
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from lookup import Table


def _ready(path: Path) -> "Table":
    """Compiled now, so that no request waits for it."""
    import lookup

    table = lookup.open(path)
    _ = table.handle
    table.saturation(T=[], x=[] if table.is_mixture else None)
    if not table.is_mixture:
        table.state(p=[], T=[], impose="vapor")
    return table


def serve(
    paths: Annotated[list[Path], typer.Argument(metavar="TABLE...", help="Each is served under its stem.")],
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="0 takes any free port.")] = 8000,
) -> None:
    """Answer lookups over HTTP."""
    from tablegen.service import app

    stems = [path.stem for path in paths]
    if repeated := [stem for stem in stems if stems.count(stem) > 1]:
        raise ValueError(f"two tables would both be served as {repeated[0]!r}; rename one")
    if not host.strip():
        raise ValueError("--host is empty")
    with app.listen(host, port) as listener:
        service = app.create_app({path.stem: _ready(path) for path in paths})
        address, port = listener.getsockname()[:2]
        if not ipaddress.ip_address(address).is_loopback:
            print(
                "warning: other machines can reach this service, which has no authentication", file=sys.stderr
            )
        url = f"http://{f'[{address}]' if ':' in address else address}:{port}"
        print(f"Serving {', '.join(stems)} at {url} (manual at {url}/docs)", flush=True)
        app.run(service, listener)
