"""setup.py mends mypyc's C, and ends the build if that C is not as it expects."""

import runpy

import pytest

from tests.support.paths import ROOT

ARGUMENT = "arg_row = VecI64Api.unbox(obj_row);"
ATTRIBUTE = "tmp = VecTApi.unbox(value, (size_t)CPyType_view___View);"
OWNED = "cpy_r_r3 = VecI64Api.unbox(cpy_r_r2);\n__tmp7 = VecU8Api.unbox(__tmp6);"


@pytest.fixture(scope="module")
def mend():
    return runpy.run_path(str(ROOT / "setup.py"))["without_vec_leaks"]


def test_only_borrowed_vecs_are_released(mend):
    assert mend({"a.c": ARGUMENT, "b.c": ATTRIBUTE, "c.c": OWNED}) == {
        "a.c": ARGUMENT + " if (!VEC_IS_ERROR(arg_row)) VEC_I64_DECREF(arg_row);",
        "b.c": ATTRIBUTE + " if (!VEC_IS_ERROR(tmp)) VEC_T_DECREF(tmp);",
        "c.c": OWNED,
    }


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("arg_row", "param_row", "unknown name param_row"),
        ("tmp = VecT", "__tmp1 = VecT", "no vec is unboxed for an attribute"),
        ("VecI64Api", "vec_i64_api", "unknown way"),
        ("unbox", "from_object", "no vec is unboxed for an argument or an attribute"),
        ("(obj_row);", "(obj_row);\nVEC_I64_DECREF(arg_row);", "already releases"),
    ],
)
def test_other_c_ends_the_build(mend, old, new, complaint):
    with pytest.raises(SystemExit, match=complaint):
        mend({"a.c": "\n".join([ARGUMENT, ATTRIBUTE, OWNED]).replace(old, new)})


@pytest.mark.parametrize("texts", [{}, {"build/int_ops.c": "PyNumber_Multiply(a, b);"}])
def test_so_does_another_way_to_multiply(texts):
    with pytest.raises(SystemExit, match="multiplied in an unknown way"):
        runpy.run_path(str(ROOT / "setup.py"))["without_aborts_on_signals"](texts)
