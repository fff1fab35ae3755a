"""The comparison of stored results notices each kind of change."""

import gzip

from tests.snapshot import main


def test_a_changed_result_is_found_and_named(tmp_path, capsys):
    before, after = str(tmp_path / "before.gz"), str(tmp_path / "after.gz")
    assert main(["store", before, "--seeds", "0", "--share", "0", "--jobs", "1"]) == 0
    assert main(["diff", before, before]) == 0

    with gzip.open(before, "rt") as source, gzip.open(after, "wt") as target:
        *lines, _ = source
        target.write("".join(lines).replace('"priority": 1', '"priority": 2', 1))
    assert main(["diff", before, after]) == 1
    printed = capsys.readouterr().out
    assert "priority: 1 -> 2" in printed
    assert "1× the run is in only one file" in printed

    main(["diff", before, after, "--ignore", "priority"])
    assert "priority" not in capsys.readouterr().out
