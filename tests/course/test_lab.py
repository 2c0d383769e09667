from fragkit._bundle import shipped_notebooks
from fragkit.course.lab import copy_course


def test_copying_the_course_never_overwrites(tmp_path):
    first = copy_course(tmp_path / "course")
    assert [path.name for path in first] == [path.name for path in shipped_notebooks()]
    first[0].write_text("my work")
    first[1].unlink()
    assert copy_course(tmp_path / "course") == [first[1]]
    assert first[0].read_text() == "my work"
    assert not list(tmp_path.rglob(".draft*"))
