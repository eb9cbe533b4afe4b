"""Sphinx's settings for the manual. scripts/lib/build_site.py gathers its pages."""

import re

from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

import mcsim

project = "mcsim"
release = mcsim.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

# Read Markdown as GitHub does, so that a page means the same in both places.
myst_enable_extensions = ["dollarmath"]
myst_dmath_allow_space = False
myst_heading_anchors = 4
smartquotes_action = "D"  # dashes only: quotes around an option's value are there to be copied

default_role = "py:obj"  # so `name` in a docstring links to what it names, if that is public
autodoc_member_order = "bysource"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
autodoc_class_signature = "separated"
napoleon_custom_sections = [("Attributes", "params_style")]
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"mcsim {release}"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_math_renderer = "mathml"
html_copy_source = False
html_show_copyright = False
html_show_sphinx = False
html_use_index = False
html_domain_indices = False


def write_mathml(writer: HTML5Translator, formula: nodes.Element) -> None:
    """Browsers typeset MathML by themselves, so formulas need no script and no network."""
    is_block = isinstance(formula, nodes.math_block)
    mathml = convert(formula.astext(), display="block" if is_block else "inline")
    # As in TeX, a function's name stands apart, and a slash or a bar does not.
    mathml = re.sub(r"<mi>(ln|log|cos|sin|exp)</mi>", r'<mi class="function">\1</mi>', mathml)
    mathml = re.sub(r"<mo([^>]*>&#x000(?:2F|7C);)", r'<mo lspace="0" rspace="0"\1', mathml)
    writer.body.append(f'<div class="formula">{mathml}</div>' if is_block else mathml)
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
    app.add_lexer("csv", TextLexer)
