"""Now in `loading`."""

from irpbench.loading.matcher import Matcher

__all__ = ["Matcher"]
