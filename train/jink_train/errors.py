"""The one kind of error that is shown without a traceback."""


class InputError(Exception):
    """Something that the user can put right. Its text names the file, the place and the cause."""
