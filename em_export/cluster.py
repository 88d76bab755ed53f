"""The Dask cluster that solver runs may be sent to."""

from typing import Any

from chequer.errors import InputError, SolverError


def cluster_client(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install Chequer with its `cluster` extra, or leave it out."
        ) from None
    try:
        return Client(scheduler, timeout=10)
    except (OSError, ValueError) as error:
        raise SolverError(
            f"No Dask scheduler answers at {scheduler} ({error}). Check the address."
        ) from None
