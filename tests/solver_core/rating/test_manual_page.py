from tests.manual import blocks


def test_the_example_shows_what_the_page_says(capsys):
    (example,) = blocks("docs/reliability.md", "python")
    names = {}
    exec(example, names)
    large, small, *_ = names["case"].resources
    assert large.credit < small.credit - 3 * (large.credit_stderr + small.credit_stderr)
    assert "brings LOLE to 0.10 days a year" in capsys.readouterr().out
