"""Editing a function of a model for the length of one test."""

import inspect


def edit(monkeypatch, function, old, new):
    source, module = inspect.getsource(function), inspect.getmodule(function)
    assert source.count(old) == 1
    namespace = dict(vars(module))
    exec(source.replace(old, new), namespace)
    monkeypatch.setattr(module, function.__name__, namespace[function.__name__])
