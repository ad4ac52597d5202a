"""The two ways a command fails. A message names the place, the cause and, if known, the cure."""


class InputError(Exception):
    """A file or an argument is wrong. Exit status 2."""


class JobError(Exception):
    """The input was good, but the box or the job failed. Exit status 1."""
