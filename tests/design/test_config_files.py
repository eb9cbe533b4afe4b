"""Finding a design's files, and refusing those that hold something else."""

from pathlib import Path

import pytest

DESIGN = "period: 4\nnobs: 40\ntest: dhf\ncritical_values: none\nreps: 16\n"


def test_a_design_may_be_a_link_to_a_file_of_any_name(cli):
    Path("3fa9").write_text(DESIGN)
    Path("design.yaml").symlink_to("3fa9")
    assert cli("run design.yaml")[0] == 0


def test_a_file_named_as_a_design_does_not_hide_it(cli):
    Path("power").write_text("the output of a run\n")
    status, _, error = cli("run power")
    assert status == 2 and "power is no design" in error
    Path("power.yaml").write_text(DESIGN)
    assert cli("run power")[0] == 0


@pytest.mark.parametrize("text", ["- arma", "# @package _global_\ndgp: arma"])
def test_a_config_without_keys_is_refused(cli, text):
    Path("dgp").mkdir()
    Path("dgp/mine.yaml").write_text(text)
    status, _, error = cli("run dgp=mine test=dhf period=4 nobs=40")
    assert status == 2 and "mine.yaml should hold the keys of a dgp" in error


def test_a_group_that_is_a_number_is_refused(cli):
    Path("design.yaml").write_text(DESIGN + "defaults: [{1: a}]\n")
    status, _, error = cli("run design.yaml")
    assert status == 2 and "defaults list" in error
