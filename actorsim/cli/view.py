"""`actorsim view`: the workbench in a browser."""

import threading
from pathlib import Path

import click

from actorsim.cli.options import no_imports_option, read_assignments, set_option
from actorsim.cli.terminal import say


@click.command("view")
@click.argument("path", metavar="SCENARIO", type=click.Path(readable=False, path_type=Path))
@click.option(
    "--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="By default a free one."
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@set_option
@no_imports_option
def command(
    path: Path, port: int, no_browser: bool, assignments: tuple[str, ...], no_imports: bool
) -> None:
    """Watch a scenario run in a browser, and change it there."""
    from actorsim.views.workbench.server import serve
    from actorsim.views.workbench.source import Source

    def announce(address: str) -> None:
        print(address, flush=True)
        say("The workbench is at that address. Ctrl-C ends it.")
        if not no_browser:
            import webbrowser

            # Some browsers return only when they are closed.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    serve(Source(path, read_assignments(assignments), not no_imports).reread(), port, announce)
