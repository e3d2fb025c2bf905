"""``help()`` is enough to use any public call: it explains every argument, and its example runs."""

import doctest
import inspect
import re

import matplotlib.pyplot as plt
import pytest

import ops_msrs as ms

FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def public():
    """Every public function and class by its name, and the methods and properties of those classes."""
    named = {name: getattr(ms, name) for name in ms.__all__}
    for prefix, module in [(name, each) for name, each in named.items() if inspect.ismodule(each)]:
        named |= {f"{prefix}.{name}": getattr(module, name) for name in module.__all__}
    calls = {name: each for name, each in named.items() if inspect.isfunction(each) or inspect.isclass(each)}
    members = {}
    for name, cls in calls.items():
        for attribute in dir(cls) if inspect.isclass(cls) else ():
            member = getattr(cls, attribute)
            code = getattr(member, "fget", None) or getattr(member, "func", None) or member
            ours = inspect.isroutine(code) and (getattr(code, "__module__", None) or "").startswith("ops_msrs")
            if ours and (attribute == "__call__" or not attribute.startswith("_")):
                members.setdefault(getattr(code, "__func__", code), (f"{name}.{attribute}", member))
    return calls, dict(members.values())


CALLS, MEMBERS = public()
EVERYTHING = CALLS | MEMBERS


def section(text, *headings):
    found = re.findall(rf"(?ms)^(?:{'|'.join(headings)})\n-+\n(.*?)(?=^[A-Z][\w ]+\n-+$|\Z)", text)
    return "\n".join(found)


def is_error(call):
    return inspect.isclass(call) and issubclass(call, BaseException)


@pytest.mark.parametrize("name", EVERYTHING)
def test_every_argument_is_explained(name):
    call, text = EVERYTHING[name], inspect.getdoc(EVERYTHING[name])
    assert text and not text.startswith(name.rpartition(".")[2] + "(")  # a dataclass's own, made from its fields
    if not callable(call) or is_error(call):
        return
    entries = re.findall(r"(?m)^([\w, *]+?) : (.*)\n +\S", section(text, "Parameters", "Attributes"))
    types = {argument.strip(" *"): kind for arguments, kind in entries for argument in arguments.split(",")}
    for argument in inspect.signature(call).parameters.values():
        if argument.name != "self" and not argument.name.startswith("_"):
            assert argument.name in types
            assert argument.default is argument.empty or re.search("default|optional", types[argument.name]), argument


@pytest.mark.parametrize("name", [name for name, call in EVERYTHING.items() if inspect.isroutine(call)])
def test_what_is_returned_is_explained(name):
    call = EVERYTHING[name]
    returns = callable(call) and inspect.signature(call).return_annotation != "None"
    assert bool(section(inspect.getdoc(call), "Returns")) == returns


@pytest.mark.parametrize("name", [name for name, call in CALLS.items() if not is_error(call)])
def test_every_call_has_an_example(name):
    assert ">>>" in section(inspect.getdoc(CALLS[name]), "Examples")


def run(name, text, names):
    test = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
    plt.close("all")
    return test.globs


@pytest.mark.parametrize("name", [name for name, call in EVERYTHING.items() if ">>>" in (inspect.getdoc(call) or "")])
def test_the_example_runs(name, tmp_path, monkeypatch):
    """Each starts from the names and the live model that the package's own example leaves."""
    monkeypatch.chdir(tmp_path)
    run(name, inspect.getdoc(EVERYTHING[name]), run("ops_msrs", ms.__doc__, {}))
