"""The first cases of scripts/fuzz-files."""

import fuzz_files


def test_damaged_files_are_read_or_refused_by_name(tmp_path):
    assert {fuzz_files.outcome(seed, tmp_path) for seed in range(60)} == {"read", "refused"}
