"""The project: settings, URLs, the Celery app, the command line, the demo, and `rate` for notebooks."""

from typing import TYPE_CHECKING, Any

from scoring import VERSION

if TYPE_CHECKING:
    from bankquality.notebook import Rated, rate

__all__ = ["Rated", "__version__", "rate"]
__version__ = VERSION

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """Imported on first use: pandas and SciPy take a second, which ``bankquality --help`` should not."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from bankquality import notebook

        return getattr(notebook, name)
