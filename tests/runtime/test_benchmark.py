"""The benchmark from end to end, on a problem so small that its times mean nothing."""

from benchmarks import parallel

ARGUMENTS = ["--sizes", "3,5,10", "--seeds", "0", "--least-seconds"]


def test_the_benchmark_compares_the_optima(capsys):
    assert parallel.main([*ARGUMENTS, "1e-9"]) == 0
    out = capsys.readouterr().out
    assert "sum 3,5,10 seed 0" in out and " same |" in out and "workers it can feed" in out


def test_the_benchmark_fails_if_no_instance_is_long_enough(capsys):
    assert parallel.main([*ARGUMENTS, "1e9"]) == 1
    assert "FAILED" in capsys.readouterr().out
