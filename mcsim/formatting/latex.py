"""Any text as LaTeX source that pdflatex sets with no package."""

import re
import unicodedata
from itertools import groupby

from mcsim.core.text import one_line


def _pairs(text: str) -> dict[str, str]:
    """Each word is a character and the name of its command: "αalpha" gives {"α": "alpha"}."""
    return {word[0]: word[1:] for word in text.split()}


GREEK = _pairs(
    "αalpha βbeta γgamma δdelta εvarepsilon ϵepsilon ζzeta ηeta θtheta ϑvartheta ιiota κkappa "
    "λlambda μmu νnu ξxi πpi ϖvarpi ρrho ϱvarrho σsigma ςvarsigma τtau υupsilon φvarphi ϕphi χchi "
    "ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega"
)
SIGNS = _pairs(
    "·cdot ×times ÷div ±pm ∓mp ≤leq ≥geq ≠neq ≈approx ≡equiv ∼sim ≪ll ≫gg ∞infty ∂partial ∇nabla "
    "∆Delta ∑sum ∏prod ∫int √surd ∈in ∉notin ∝propto ⊗otimes ℓell →rightarrow ←leftarrow "
    "↔leftrightarrow ⇒Rightarrow ↑uparrow ↓downarrow ¬neg •bullet"
)
_WORDS = _pairs(
    "\\textbackslash ~textasciitilde ^textasciicircum <textless >textgreater |textbar †dag ‡ddag "
    "ßss æae ÆAE œoe ŒOE øo ØO łl ŁL ıi §S ¶P £pounds €texteuro ¥textyen ¢textcent ©copyright "
    "®textregistered °textdegree ‰textperthousand …dots –textendash —textemdash ‘textquoteleft "
    "’textquoteright “textquotedblleft ”textquotedblright ¡textexclamdown ¿textquestiondown"
)
_ACCENTS = _pairs(
    "\u0300` \u0301' \u0302^ \u0303~ \u0304= \u0306u \u0307. \u0308\" \u030ar \u030bH \u030cv "
    "\u0323d \u0327c \u0331b"
)
MATH_ACCENTS = _pairs(
    "\u0300grave \u0301acute \u0302hat \u0303tilde \u0304bar \u0306breve \u0307dot \u0308ddot "
    "\u030ccheck"
)
_SOURCE = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: "{" + character + "}" for character in "[]*"},  # or a row could start with one
    **{character: f"\\{name}{{}}" for character, name in _WORDS.items()},
    **{character: f"$\\{name}$" for character, name in {**GREEK, **SIGNS}.items()},
    # LaTeX has no commands for the Greek letters that look like Latin ones.
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)),
    "ο": "$o$",
    "−": "$-$",
    "′": "$'$",
    "⁄": "/",
    "²": "$^2$",
}
# A sign at the start, or after a space, a comma, an equals sign or an opening bracket.
_MINUS = re.compile(r"(?:^|(?<=[ ,=(])|(?<=\{\[\}))-(?=\.?\d|inf\b)")
# With the next character, these would be set as a dash or as a Spanish opening mark.
_LIGATURE = re.compile(r"-(?=-)|[!?](?=`)")
_TYPED_SIGNS = {"'": 13, "`": 18}  # where the typewriter font has the straight ones


def escape(text: str) -> str:
    """The source that sets this text as it is written."""
    parts = []
    # A letter goes with the accents that follow it.
    letters = re.findall(".[\u0300-\u036f]*", one_line(text))
    for is_known, run in groupby(letters, lambda letter: _source(letter) is not None):
        if is_known:
            parts += [str(_source(letter)) for letter in run]
        else:
            parts.append(_for_unicode_engines("".join(run)))
    return _LIGATURE.sub(r"\g<0>{}", _MINUS.sub("$-$", "".join(parts)))


def _source(letter: str) -> str | None:
    """None if LaTeX's own fonts lack it."""
    if letter in _SOURCE or letter.isascii():
        return _SOURCE.get(letter, letter)
    decomposed = unicodedata.normalize("NFD", letter)
    if len(decomposed) > 1:
        base = _source(decomposed[:-1])
        return _accented(base, decomposed[-1]) if base else None
    simpler = unicodedata.normalize("NFKC", letter)  # such as 1 for ₁, and fi for a ligature
    if simpler == letter:
        return None
    parts = [_source(character) for character in simpler]
    if None in parts:
        return None
    source = "".join(map(str, parts))
    form = unicodedata.decomposition(letter)
    if form.startswith("<sub>"):
        return rf"\textsubscript{{{source}}}"
    if form.startswith("<super>"):
        return rf"\textsuperscript{{{source}}}"
    if form.startswith("<fraction>"):  # or 1½ would read as 11/2
        numerator, _, denominator = source.partition("/")
        return rf"$\frac{{{numerator}}}{{{denominator}}}$"
    return source


def _accented(base: str, mark: str) -> str | None:
    """The source ``base`` under a combining mark; None if LaTeX has no such accent."""
    is_mathematics = re.fullmatch(r"\$[^$]+\$", base)
    accents = MATH_ACCENTS if is_mathematics else _ACCENTS
    if mark not in accents:
        return None
    if is_mathematics:
        return f"$\\{accents[mark]}{{{base.strip('$')}}}$"
    return f"\\{accents[mark]}{{{base}}}"


def _for_unicode_engines(text: str) -> str:
    """XeLaTeX and LuaLaTeX set the text itself; pdflatex sets its code points."""
    own = "".join(_SOURCE.get(c, c) if c.isascii() else c for c in text)
    points = " ".join(f"U+{ord(character):04X}" for character in text)
    return rf"{{\ifdefined\Umathchar {own}\else [{points}]\fi}}"


def typed(text: str) -> str:
    """In the typewriter font, with lines that may break after a space or a comma."""

    def sign(character: str) -> str:
        if not character.isascii() or not character.isprintable():
            return escape(character)
        if character.isalnum() or character in "=./:-+":
            return character
        if character == " ":
            return r"\ "
        if character == ",":
            return r",\allowbreak{}"
        return rf"\char{_TYPED_SIGNS.get(character, ord(character))}{{}}"

    lines = [rf"\mbox{{}}{''.join(map(sign, line))}\par" for line in text.splitlines()]
    start = r"\begin{flushleft}\small\ttfamily"
    return "\n".join([start, *lines, r"\end{flushleft}"]) if lines else ""
