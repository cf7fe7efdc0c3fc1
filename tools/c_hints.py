"""Telling the C compiler where to spend its effort.

Nearly all of a run's time goes to a few functions, and nearly all of the compiler's to the rest.
So a `@hot` function gets every `@inline` one copied into it, no other is copied, and
`@cold` ones are not optimised at all.
"""

import ast
import re

from sources import Definition, decorators, unit_modules

_MACROS = """
#if defined(__GNUC__)
#define APART __attribute__((noinline))
#define HOT __attribute__((noinline, flatten))
#else
#define APART
#define HOT
#endif
#if defined(__GNUC__) && !defined(__clang__)
#define ONCE __attribute__((optimize("O0")))
#else
#define ONCE
#endif
"""
_HINTS = {"hot": "HOT ", "inline": "", "cold": "ONCE "}
_FUNCTION = re.compile(r"^static ([^(=;\n]*?\b(__[pP]yx_\w+)\()", re.MULTILINE)
_OURS = re.compile(r"__pyx_f_8actorsim_9_compiled_\d*(\w+)")
_ONCE = re.compile(r".*(_copy_fields|_link|CreateCodeObjects|pymod_exec__compiled|_modinit_\w+)")
_WRAPPER = re.compile(r"__pyx_p[wf]_8actorsim_9_compiled_\d*([A-Za-z]+)_\d*(\w+)")
_TINY = re.compile(r"__Pyx_(TypeTest|IsSubtype|PyObject_IsTrue|X?NewRef|mod_\w+|div_\w+)")


def marks() -> dict[str, str]:
    """Return "hot", "inline" or "cold" for each function that is one, by its name in C."""
    found = {}
    for module in unit_modules():
        for name, definition in module.definitions.items():
            functions = {f"{name}_{each.name}": each for each in definition.methods.values()}
            if isinstance(definition.node, ast.FunctionDef):
                functions[name] = definition.node
            for c_name, function in functions.items():
                given = decorators(function)
                if _is_cold(definition, function):
                    found[c_name] = "cold"
                elif "hot" in given:
                    found[c_name] = "hot"
                elif "inline" in given or _is_trivial(function):
                    found[c_name] = "inline"
                if "inline" in given and any(each.startswith("on(") for each in given):
                    found[f"{name}_handle"] = "hot"
    return found


def _is_cold(owner: Definition, function: ast.FunctionDef) -> bool:
    """Tell whether a function is marked `@cold`, or overrides a method that is."""
    versions = [function, *(each.methods.get(function.name) for each in owner.lineage)]
    return any(each is not None and "cold" in decorators(each) for each in versions)


def _is_trivial(function: ast.FunctionDef) -> bool:
    """Tell whether a function only returns a short expression."""
    body = function.body[1:] if ast.get_docstring(function) else function.body
    if len(body) != 1 or not isinstance(body[0], ast.Return):
        return not body
    return not any(isinstance(each, ast.Call | ast.JoinedStr) for each in ast.walk(body[0]))


def with_hints(code: str) -> str:
    """Add attributes to the functions of the C file."""
    known = marks()

    def hinted(match: re.Match[str]) -> str:
        name, hint = match[2], ""
        ours, wrapper = _OURS.fullmatch(name), _WRAPPER.fullmatch(name)
        wrapped = wrapper and known.get("_".join(wrapper.groups()))
        if _ONCE.fullmatch(name) or wrapped == "cold":
            hint = "ONCE "
        elif wrapped == "hot" and name.startswith("__pyx_pw"):
            hint = "HOT "
        elif ours and "CYTHON_INLINE" not in match[1]:
            hint = _HINTS.get(known.get(ours[1], ""), "APART ")
        elif name.startswith(("__Pyx_", "__pyx_tp_")) and not _TINY.fullmatch(name):
            hint = "APART "  # Cython's own functions, which it would copy into thousands of places
        return f"static {hint}{match[1]}"

    return _MACROS + _FUNCTION.sub(hinted, code)
