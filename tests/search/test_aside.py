import engine.search.aside as aside


def test_a_module_is_compiled_in_another_process_and_only_once(tmp_path, monkeypatch):
    (tmp_path / "cache").mkdir()
    (tmp_path / "slow.py").write_text(
        "import os\ndef compile_kernels():\n"
        "    open('log', 'a').write(os.environ['NUMBA_CACHE_DIR'] + '\\n')\n"
    )
    (tmp_path / "broken.py").write_text(
        "def compile_kernels():\n    open('log', 'a').write('broken\\n'); 1 / 0\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(aside.Path(aside.__file__).parents[2]))
    monkeypatch.setattr(aside, "__file__", str(tmp_path / "engine" / "search" / "aside.py"))
    monkeypatch.setattr(aside, "cache_root", lambda: tmp_path / "cache")
    for module in ("slow", "slow", "broken", "broken"):
        aside.compile_aside(module)
    assert (tmp_path / "log").read_text().splitlines() == [str(tmp_path), "broken", "broken"]
