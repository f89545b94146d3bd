"""Runs a suite's jobs through Dask.

On the client, `remote` opens a `Dispatcher`, which has a `Link` to each Dask worker; `batch` first
starts those workers, if a `description` asks for it. In a Dask worker, `node` passes `errands` on
to the same worker processes that a local run uses.
"""
