"""Dask workers in processes of their own."""

from contextlib import contextmanager

from distributed import Client, LocalCluster


@contextmanager
def local_cluster(**options):
    """Even with no dashboard the scheduler takes a port, and another test may hold the usual one."""
    options |= {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", **options) as cluster,
        Client(cluster),
    ):
        yield
