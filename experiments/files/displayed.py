"""How a notebook comes to show a type whose floor knows nothing of HTML."""

from collections.abc import Callable
from typing import Any, ClassVar


class Displayed:
    """A notebook shows it as `view` does, which the top of the package supplies.

    A subclass on the floor of the reports could not do this, since the lower floors make these
    objects themselves: an experiment loads its stocks, and a study opens its results.
    """

    view: ClassVar[Callable[[Any], str]]

    def _repr_html_(self) -> str:
        return Displayed.view(self)
