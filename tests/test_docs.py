"""The manual's code runs, prints what the manual shows, and links to what exists."""

import doctest
import inspect
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import cirq_zxz
from tests.slow import slow

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
SLOW_PAGES = "README.md", "command-line.md", "evolution.md", "openqasm.md", "programs.md"
BLOCK = re.compile(r"([^\n]*)\n\n```(\w*)\n(.*?)```", re.DOTALL)


def run_shell(code):
    functions = 'python() { "$PYTHON" "$@"; }; cirq-zxz() { python -m cirq_zxz "$@"; }\n'
    environment = {**os.environ, "PYTHON": sys.executable, "PYTHONPATH": str(ROOT)}
    done = subprocess.run(["bash", "-ec", functions + code], env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr
    return (done.stdout + done.stderr).decode()


@pytest.mark.parametrize(
    "page",
    [slow(page) if page.name in SLOW_PAGES else page for page in PAGES],
    ids=lambda page: page.name,
)
def test_code_blocks(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    text, names, output = page.read_text("utf-8"), {}, ""
    blocks = BLOCK.findall(text)
    assert 2 * len(blocks) == text.count("```")
    for lead, language, code in blocks:
        if language == "python":
            exec(code, names)
            output = capsys.readouterr().out
        elif language == "toml":
            Path(re.search(r"`(\S+\.toml)`", lead)[1]).write_text(code, "utf-8")
        elif language == "sh":
            # CI runs the README's set-up and test commands. Long runs only parse their arguments.
            command = code.split(" && .venv/bin/")[-1]
            output = run_shell(re.sub(r"-m (pytest|benchmarks).*", r"\g<0> --help", command))
        elif language != "mermaid":
            assert language == "text"
            assert doctest.OutputChecker().check_output(code, output, doctest.ELLIPSIS), output


def test_links():
    pattern = re.compile(r"\]\((?!https)([^)#]+)#?([^)]*)\)")
    texts = {page: re.sub(r"`[^`\n]+`", "code", page.read_text("utf-8")) for page in PAGES}
    links = [(page, *link) for page, text in texts.items() for link in pattern.findall(text)]
    assert links
    for page, name, anchor in links:
        assert (page.parent / name).exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / name).read_text("utf-8"), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("name", cirq_zxz.__all__)
def test_reference_has_every_signature(name):
    signature = inspect.signature(getattr(cirq_zxz, name))
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    is_result = name in ("SynthesisResult", "CompiledCircuit")
    call = name if is_result else f"{name}{inspect.Signature(bare)}"
    assert f"`{call}`" in (ROOT / "docs" / "api.md").read_text("utf-8")
