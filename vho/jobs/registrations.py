from vho.runtime import Runtime


def purge(runtime: Runtime) -> None:
    pass
