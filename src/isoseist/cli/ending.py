"""How a command ends: an error that the user can correct, or Ctrl-C, gets a short message and no traceback."""

import codecs
import errno
import io
import os
import re
import signal
import sys
import threading
import unicodedata
from collections.abc import Callable
from contextlib import suppress

from isoseist.cli.terminal import terminal
from isoseist.core.errors import IsoseistError
from isoseist.core.messages import message

_GRACE_S = 2.0
_ERROR, _STOPPED = 2, 130
_PLAIN_SIGNS = str.maketrans(
    dict.fromkeys("–—−", "-")
    | dict.fromkeys("«»", '"')
    | {"±": "+/-", "×": "x", "·": "*", "°": " deg", "′": "'", "≥": ">=", "≤": "<=", "≈": "~"}
)


def run(command: Callable[[], object]) -> None:
    """Exit with code 2 for an error that the user can correct, and with 130 after Ctrl-C."""
    _leave_ascii_locale()
    codecs.register_error("isoseist", _spelt_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="isoseist")
    handler, is_stopped = signal.getsignal(signal.SIGINT), _listen_for_stop()
    try:
        try:
            command()
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except BaseException as error:
        # A library that is interrupted may raise anything.
        if is_stopped.is_set() and not (isinstance(error, SystemExit) and not error.code):
            _stop()
        users_error = _as_users_error(error)
        if users_error is None:
            raise
        terminal.tell(message("error_line", text=terminal.text_of(users_error)))
        if isinstance(error, OSError):
            sys.stdout = None  # it may be what failed, and would fail again at exit
        sys.exit(_ERROR)
    finally:
        if signal.getsignal(signal.SIGINT) != handler:
            signal.signal(signal.SIGINT, handler)


def _spelt_out(error: UnicodeError) -> tuple[str, int]:
    """What a console's code page lacks: signs and Greek letters in ASCII, and anything else by its number."""
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    if greek := re.fullmatch(r"GREEK \w+ LETTER (\w+)", unicodedata.name(character, "")):
        text = greek[1].lower()
    else:
        text = unicodedata.normalize("NFKC", character.translate(_PLAIN_SIGNS))
    return text.encode("ascii", "backslashreplace").decode(), error.start + 1


def _as_users_error(error: BaseException) -> IsoseistError | None:
    """None for a bug of the program, whose traceback is wanted."""
    if isinstance(error, IsoseistError):
        return error
    if isinstance(error, MemoryError):
        return IsoseistError.from_code("out_of_memory")
    if isinstance(error, UnicodeEncodeError) and "\udc80" <= error.object[error.start] <= "\udcff":
        return IsoseistError.from_code("file_name_encoding")
    if isinstance(error, OSError) and error.errno and error.errno != errno.EPIPE:
        return IsoseistError.from_code("system_error", file=error.filename, reason=error.strerror)
    return None


def _listen_for_stop() -> threading.Event:
    """The first Ctrl-C unwinds the command. If threads or a library hold it up, the process is ended."""
    is_stopped = threading.Event()

    def interrupt(*_: object) -> None:
        if not is_stopped.is_set():
            is_stopped.set()
            sys.unraisablehook = lambda _: None  # the interrupt may land in a callback, which cannot pass it on
            timer = threading.Timer(_GRACE_S, _stop)
            timer.daemon = True
            timer.start()
            raise KeyboardInterrupt

    if threading.current_thread() is threading.main_thread() and signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, interrupt)
    return is_stopped


def _stop() -> None:
    """Without waiting for threads, whose work is not wanted any more."""
    # If it is not loaded, nothing is being written.
    folder = sys.modules.get("isoseist.files.folder")
    getattr(folder, "abandon_writing", lambda: None)()
    with suppress(OSError, RuntimeError):
        if os.isatty(2) and os.name != "nt":
            os.write(2, b"\x1b[?25h\n")  # a progress bar may have hidden the cursor
        # Past the stream, whose lock the interrupted thread may hold.
        encoding = os.device_encoding(2) or getattr(sys.stderr, "encoding", None) or "utf-8"
        os.write(2, f"{terminal.text_of(message('stopped'))}\n".encode(encoding, "replace"))
    os._exit(_STOPPED)


def _leave_ascii_locale() -> None:
    """With file names in ASCII, as under LC_ALL=C, no Cyrillic one could be opened. Only a new Python can change it."""
    if sys.getfilesystemencoding() == "ascii" and not sys.flags.utf8_mode:
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])
