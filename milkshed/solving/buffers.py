"""Calling casadi functions without copying."""

from typing import Any

import numpy as np

from milkshed.solving.solution import Vector


class NumpyFunction:
    """A casadi function on flat arrays of nonzeros. Converting to casadi's matrices costs more than the call."""

    def __init__(self, function: Any) -> None:
        self.function = function
        self._buffer, self._evaluate = function.buffer()
        self._inputs = [np.zeros(function.nnz_in(i)) for i in range(function.n_in())]
        self._outputs = [np.zeros(function.nnz_out(i)) for i in range(function.n_out())]
        for i, array in enumerate(self._inputs):
            if array.size:
                self._buffer.set_arg(i, array.data)
        for i, array in enumerate(self._outputs):
            if array.size:
                self._buffer.set_res(i, array.data)

    def __call__(self, *arguments: Vector | float) -> list[Vector]:
        for array, argument in zip(self._inputs, arguments, strict=True):
            array[:] = argument
        self._evaluate()
        if self._buffer.ret():
            return [np.full(array.size, np.nan) for array in self._outputs]
        return [array.copy() for array in self._outputs]
