"""The one error that users are meant to see."""


class BciError(Exception):
    """A mistake in the user's input or set-up.

    The message is one line that says what is wrong, where, and what to do. The command line and the nodes
    print it without a traceback.
    """
