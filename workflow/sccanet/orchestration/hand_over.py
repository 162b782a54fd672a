"""python -IS hand_over.py ADDRESS COMMAND...: have the fork server run a job, and exit as it does.

Snakemake starts this in place of each job, so it imports next to nothing. A command that the server
does not accept is run here.
"""

import os
import signal
import socket
import sys
from contextlib import suppress


def main(address: str, *command: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    with socket.socket(socket.AF_UNIX) as connection, suppress(OSError):
        connection.connect(address)
        socket.send_fds(connection, [os.fsencode("\0".join([os.getcwd(), *command]))], [1, 2])
        if connection.recv(1):  # accepted
            os._exit(0 if connection.recv(1) == b"0" else 1)
    os.execvp(command[0], command)


if __name__ == "__main__":
    main(*sys.argv[1:])
