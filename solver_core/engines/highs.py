"""HiGHS, set up the same way everywhere."""

import highspy


def new_highs(**options: bool | int | float | str) -> highspy.Highs:
    """A silent solver on one thread: HiGHS's own threads gain nothing here, and do not survive a fork."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refused the option {name}={value!r}")
    return highs


def solved(highs: highspy.Highs) -> bool:
    """Run to optimality. A warm start that goes wrong gets one more try from nothing."""
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kNotset:
        # HiGHS refuses to run if other code in this thread, such as PyPSA, began with another thread count.
        highs.setOptionValue("threads", 0)
    if highs.getModelStatus() not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInterrupt):
        highs.clearSolver()
        highs.run()
    return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)
