"""Make a warning in a tutorial fail the build."""

import warnings

_ERROR = ("error", None, Warning, None, 0)


def warnings_as_errors(gallery_conf, fname, when):
    if when == "before":
        warnings.simplefilter("error")
    elif _ERROR in warnings.filters:
        warnings.filters.remove(_ERROR)
