"""One HTML file that needs no network and no font: browsers typeset its MathML."""

from __future__ import annotations

from base64 import b64encode
from hashlib import sha256
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from latex2mathml.converter import convert
from markupsafe import Markup

from kfexact.engine.results import Report
from kfexact.errors import dispensable
from kfexact.progress import stage
from kfexact.report import drawings, faults, items, reach
from kfexact.report.answer import answer
from kfexact.report.script import script_for
from kfexact.version import __version__

_TEMPLATES = Path(__file__).parent / "templates"


def _mathml(latex: str) -> Markup:
    # The LaTeX holds only checked names, digits and our own commands, never a user's prose.
    with dispensable("the typesetting of a formula"):
        markup = convert(latex).replace(' xmlns="http://www.w3.org/1998/Math/MathML"', "")
        return Markup(markup.replace('display="inline"', 'displaystyle="true"'))
    return Markup.escape(latex)


@stage("writing the page")
def report_page(report: Report) -> str:
    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"mathml": _mathml, "script": script_for}
    anchors = {result.id: f"claim-{number}" for number, result in enumerate(report, 1)}
    # The page's policy lets this code run, by its hash, and no other.
    code = " ".join((_TEMPLATES / "filter.js").read_text(encoding="utf-8").split())
    return environment.get_template("report.html").render(
        report=report,
        answer=answer(report),
        items=items,
        reach=reach,
        drawings=drawings,
        faults=faults,
        anchors=anchors,
        version=__version__,
        filter_code=code,
        filter_hash=b64encode(sha256(code.encode()).digest()).decode(),
    )
