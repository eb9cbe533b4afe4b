import shutil
import subprocess

import pytest

from mcsim.formatting.tables import Table

GREEK = "αβγδεζηθικλμνξοπρςστυφχψω ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ"


def cell(text):
    return Table([["name"]], [[text]]).tex().partition("\\midrule\n")[2].partition(" \\\\\n")[0]


@pytest.mark.parametrize(
    ("text", "source"),
    [
        ("ρ=0.9", r"$\rho$=0.9"),
        ("Δy ≤ µ", r"$\Delta$y $\leq$ $\mu$"),
        ("θ₁", r"$\theta$\textsubscript{1}"),
        ("ρ̂", r"$\hat{\rho}$"),
        ("1½", r"1$\frac{1}{2}$"),
        ("Gödel, Łódź", r"G\"{o}del, \L{}\'{o}d\'{z}"),
        ("e\u0301", r"\'{e}"),
        ("％", r"\%"),
        ("-2.9, -1.2", "$-$2.9, $-$1.2"),
        ("theta=-.5 [-3,-inf]", "theta=$-$.5 {[}$-$3,$-$inf{]}"),
        ("1990-01, y(t-1), a - 1", "1990-01, y(t-1), a - 1"),
        ("a--b?`", "a-{}-b?{}`"),
        ("季節", r"{\ifdefined\Umathchar 季節\else [U+5B63 U+7BC0]\fi}"),
    ],
)
def test_text_becomes_latex(text, source):
    assert cell(text) == source


def test_every_greek_letter_has_a_source():
    assert cell(GREEK).isascii() and "U+" not in cell(GREEK)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_pdflatex_sets_any_text(tmp_path):
    blocks = [(0x20, 0x460), (0x1E00, 0x2330), (0x4E00, 0x4E10), (0xFB00, 0xFB07)]
    blocks += [(0xFF00, 0xFF60), (0x1D6FC, 0x1D71C), (0x1F600, 0x1F604)]
    characters = "".join(chr(point) for block in blocks for point in range(*block))
    rows = [[characters[i : i + 4], f"_{characters[i]}̂"] for i in range(0, len(characters), 4)]
    odd = f"{GREEK} $1 & 50% é 季 ρ̂ ά"
    tables = [
        Table([[odd, odd], ["θ", "Ж"]], rows[i : i + 40], title=odd, below=[odd]).tex()
        for i in range(0, len(rows), 40)
    ]
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    document = "\n\\clearpage\n".join([start, *tables, r"\end{document}"])
    (tmp_path / "a.tex").write_text(document, "utf-8")
    # In draft mode, no font has to be rendered.
    command = ["pdflatex", "-draftmode", "-interaction=nonstopmode", "-halt-on-error", "a.tex"]
    status = subprocess.run(command, cwd=tmp_path, capture_output=True).returncode
    log = (tmp_path / "a.log").read_text("latin-1")
    if "booktabs.sty' not found" in log:
        pytest.skip("needs the booktabs package")
    assert status == 0 and "Missing character" not in log, log[-1000:]
