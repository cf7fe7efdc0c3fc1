"""The page as one piece of HTML, with its modules joined and nothing left to fetch."""

import base64
import gzip
import hashlib
import json
import re
from graphlib import TopologicalSorter
from importlib.resources import files
from typing import Any

_IMPORT = re.compile(r'^import (\{[^}]*\}) from "\./(\w+)\.js";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:const|class|function) (\w+))", re.MULTILINE)


def as_json(value: object) -> str:
    """Write strict JSON, in ASCII."""
    return json.dumps(value, allow_nan=False, separators=(",", ":"))


def offline_page(recording: dict[str, Any], figures: dict[str, Any] | None) -> str:
    """Return the viewer with a recording in it."""
    content = as_json({"recording": recording, "figures": figures}).encode()
    packed = base64.b64encode(gzip.compress(content, compresslevel=4, mtime=0)).decode()
    return _page("offline", title=recording["title"], content=packed, connect="'none'")


def workbench_page(title: str, host: str) -> str:
    """Return the viewer with the controls and the editor, which talks to the server at `host`."""
    return _page("workbench", title=title, content=None, connect=f"ws://{host}")


def _page(start: str, **values: Any) -> str:
    import jinja2

    script = _script(start)
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    template = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(
        _read("page.jinja")
    )
    return template.render(script=script, digest=digest, style=_read("page.css"), **values)


def _read(name: str) -> str:
    return files(__package__).joinpath("page").joinpath(name).read_text(encoding="utf-8")


def _script(start: str) -> str:
    """Give each module a function of its own, after those that it imports."""
    sources: dict[str, str] = {}
    imports: dict[str, list[str]] = {}
    wanted = [start]
    while wanted:
        if (name := wanted.pop()) not in sources:
            sources[name] = _read(f"{name}.js")
            imports[name] = [module for _, module in _IMPORT.findall(sources[name])]
            wanted += imports[name]
    parts = ["const modules = {};"]
    for name in TopologicalSorter(imports).static_order():
        body = _EXPORT.sub("", _IMPORT.sub(r"const \1 = modules.\2;", sources[name]))
        exports = ", ".join(_EXPORT.findall(sources[name]))
        parts.append(f"modules.{name} = (() => {{\n{body}return {{ {exports} }};\n}})();")
    return "\n".join(parts)
