from vho.runtime import Runtime


def run(runtime: Runtime) -> None:
    pass
