"""A back end for CPMpy: `CPM_arcwise(model).solve()`, or by name after `register()`."""

try:
    import cpmpy  # noqa: F401
except ModuleNotFoundError as error:
    if error.name != "cpmpy":
        raise
    raise ModuleNotFoundError(
        "the CPMpy back end needs the extra `cpmpy`: pip install 'arcwise[cpmpy]'", name="cpmpy"
    ) from None

from arcwise.bridges.cpmpy.solver import CPM_arcwise, register

__all__ = ["CPM_arcwise", "register"]
