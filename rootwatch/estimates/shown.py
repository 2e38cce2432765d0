"""What the results of all estimates share: a dict for JSON, a look in a notebook, and a plot."""

from abc import ABC, abstractmethod
from html import escape
from typing import TYPE_CHECKING, Any

import pandas as pd

from rootwatch.data.formats import plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Shown(ABC):
    """Its `repr` is a table whose last line is a sentence."""

    def to_dict(self) -> dict[str, Any]:
        """Everything, ready for `json.dumps`.

        Returns
        -------
        dict
            The attributes by name. A table is a list with a dict for each row.
        """
        return {name: _plain(value) for name, value in vars(self).items() if name[0] != "_"}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the result.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes drawn on.
        """
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots()[1]
        self._draw(ax)
        return ax

    @abstractmethod
    def _draw(self, ax: "Axes") -> None: ...

    def _repr_html_(self) -> str:
        table, _, sentence = map(escape, repr(self).rpartition("\n"))
        return f"<pre>{table}</pre><p>{sentence}</p>"


def _plain(value: Any) -> Any:
    if isinstance(value, pd.Series):
        return plain(value.to_dict())
    if isinstance(value, pd.DataFrame):
        return plain(value.reset_index().to_dict("records"))
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return value.to_dict() if hasattr(value, "to_dict") else plain(value)


def along_time(values: "pd.Series[Any]") -> tuple[Any, Any]:
    """The two coordinates of a line, as matplotlib takes no periods."""
    index = values.index
    return index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index, values.to_numpy()
