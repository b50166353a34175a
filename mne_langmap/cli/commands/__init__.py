"""One module per command, with ``add_arguments(parser)`` and ``run(args)``.

The module's docstring is the command's help. ``run`` imports the analysis, so that
``--help`` stays quick, and may return an exit code. A module whose name begins with an
underscore is a part of a command.
"""
