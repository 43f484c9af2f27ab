"""Now in `loading`."""

from irpbench.loading.files import File, files_in

__all__ = ["File", "files_in"]
