"""The kinds of evidence that `infer` weighs, one to a module."""
