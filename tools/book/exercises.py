"""Keep whole chapters out of Sphinx's environment, which every build loads and saves."""

from typing import Any

from docutils import nodes
from sphinx.application import Sphinx


def connect(app: Sphinx) -> None:
    """Connect this module's hook."""
    app.connect("env-updated", detach_exercises)


def detach_exercises(app: Sphinx, env: Any) -> None:
    """sphinx-exercise files whole nodes, each holding on to its page, but needs only titles."""
    for entry in getattr(env, "sphinx_exercise_registry", {}).values():
        node: nodes.Element = entry["node"]
        stub = node.copy()
        stub += node[0].deepcopy()
        for part in stub.findall():
            part.document = None
        entry["node"] = stub
