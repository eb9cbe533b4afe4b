"""The quick resolver gives what OmegaConf gives, or leaves the config to it."""

import random

import pytest

from mcsim.core.errors import ConfigError, McsimError
from mcsim.design import hydra_parts, interpolation, references
from mcsim.design.plan import make_plan

VALUES = [1, -2.5, 1e-7, True, None, "pi/2", "", " 3 ", "null", "???", [1, 2], {"x": 3}, "it's"]
FORMS = [
    *["${@}", "${@}", "${@}", "a${@}", "${@}${@}", " ${@}", "${calc:'2 * (${@})'}"],
    *["${calc:'${@} / ${@}'}", "${ @ }", "\\${@}", "$${@}", "${@}}", "${@", "${.@}", "${@.x}"],
    *["${calc:${@}}", "${calc:'${calc:'1'}'}", "${calc:'1'} ${calc:'2'}", "${@[0]}"],
]
PATHS = ["a", "b", "vars.c", "vars.d", "vars", "absent"]


def random_tree(rng):
    def value():
        if rng.random() < 0.7:
            return rng.choice(VALUES)
        text = rng.choice(FORMS).replace("@", rng.choice(PATHS))
        return [text] if rng.random() < 0.2 else text

    return {"a": value(), "b": value(), "vars": {"c": value(), "d": value()}}


def test_it_agrees_with_omegaconf_on_random_configs():
    rng, compared = random.Random(1), 0
    for _ in range(4000):
        tree = random_tree(rng)
        try:
            quick = references.resolved(tree, interpolation._calc)
        except (references.Unusual, McsimError):
            continue
        if "${" in repr(tree):
            assert repr(quick) == repr(hydra_parts.resolved(tree, {"calc": interpolation._calc}))
            compared += 1
    assert compared > 200


def test_a_usual_design_needs_no_omegaconf(monkeypatch):
    monkeypatch.setattr(hydra_parts, "resolved", None)
    assert len(make_plan(["montasser-2"], {}).rows) == 108


@pytest.mark.parametrize("tree", [{"a": "${b}", "b": "${a}"}, {"a": "${b}"}])
def test_a_mistake_is_still_explained(tree):
    with pytest.raises(ConfigError, match="Cannot resolve"):
        interpolation.interpolate(tree)
