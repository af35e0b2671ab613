"""The linear programme, and HiGHS, which `milp` uses too."""
