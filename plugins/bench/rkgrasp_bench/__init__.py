"""Run a study of rkgrasp's methods on many instances, and resume it after any interruption."""
