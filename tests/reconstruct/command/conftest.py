import pytest

from reconstruct.command.job import main


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(content, *flags, status=0, note=""):
        (tmp_path / "in").write_bytes(content.encode() if isinstance(content, str) else content)
        try:
            found = main(["in", *flags])
        except SystemExit as stop:
            found = stop.code
        out, err = capsys.readouterr()
        assert found == status
        assert not out if status else note in err if note else not err
        return err if status else out

    return run
