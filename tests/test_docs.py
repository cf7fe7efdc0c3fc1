"""Every example in the README and the docs runs, and prints what is shown.

Blocks run in order, in a folder with a copy of scenarios/. A `python` block may be followed by its
`output`. In a `console` block, `...` stands for any lines. A block that opens with `# file: NAME`
is saved under that name. One that opens with `# needs: PACKAGE` runs only where that is installed.
"""

import importlib.util
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from models import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
END = "-- end of block --"
# One interpreter for each page, so that its examples share their names and disturb no other test.
SESSION = f"""
import sys
namespace = sys.modules["__main__"].__dict__
sys.path.insert(0, "")
for line in sys.stdin:
    exec(compile(eval(line), "example", "exec"), namespace)
    print("\\n{END}", flush=True)
"""


def assert_shown(shown, printed):
    lines = iter(line.split() for line in printed.splitlines())
    for line in shown.splitlines():
        if line.strip() not in ("", "..."):
            assert line.split() in lines, f"{line!r} is not in:\n{printed}"


def run_python(session, code):
    print(repr(code), file=session.stdin, flush=True)
    lines = []
    for line in session.stdout:
        if line.strip() == END:
            return "".join(lines)
        lines.append(line)
    pytest.fail(f"this example failed:\n{code}")


def run_command(command, folder):
    program, *arguments = shlex.split(command)
    assert program == "actorsim"
    done = subprocess.run(
        [sys.executable, "-m", "actorsim", *arguments],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stdout
    return done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_print_what_is_shown(page, tmp_path):
    shutil.copytree(ROOT / "scenarios", tmp_path / "scenarios")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen([sys.executable, "-c", SESSION], cwd=tmp_path, **pipes) as session:
        printed = ""
        for language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
            if text.startswith("# file: "):
                (tmp_path / text.split()[2]).write_text(text, encoding="utf-8")
            elif text.startswith("# needs: ") and not importlib.util.find_spec(text.split()[2]):
                printed = None
            elif language == "python":
                printed = run_python(session, text)
            elif language == "output" and printed is not None:
                assert_shown(text, printed)
            elif language == "console":
                for example in re.split(r"(?m)^\$ ", text.replace("\\\n", ""))[1:]:
                    command, _, shown = example.partition("\n")
                    assert_shown(shown, run_command(command, tmp_path))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            slugs = [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
            assert anchor in slugs
