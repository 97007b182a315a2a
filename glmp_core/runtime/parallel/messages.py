"""What passes between the coordinator and a worker, always as bytes."""

import copy
import pickle
from dataclasses import dataclass
from importlib.metadata import version

from cloudpickle import dumps  # it can also send a plugin that a script defines

from glmp_core.arrays import Floats
from glmp_core.errors import PluginError
from glmp_core.modeling.model import Model
from glmp_core.search.frontier import Frontier
from glmp_core.search.node import Node
from glmp_core.search.parcel import Parcel
from glmp_core.search.tree import Tree


@dataclass(frozen=True)
class Batch:
    """Subtrees, the incumbent to prune them with, and how long to work on them."""

    parcel: Parcel
    best: float
    point: Floats | None
    seconds: float  # no node is begun after this
    time_limit: float  # an LP is cut short after this
    node_limit: float


@dataclass(frozen=True)
class Report:
    """A feasible point of the batch lies in a node of `open` or `stuck`, or is worth `floor`."""

    open: Parcel
    stuck: list[Node]
    floor: float
    best: float
    point: Floats | None
    counts: list[int]  # what the batch added to each of `counters`
    last_failure: str
    seconds: float
    error: Exception | None  # Unbounded, or a plugin's fault


def counters(tree: Tree) -> list[tuple[object, str]]:
    """The owner and the name of each count that a result sums over all workers."""
    return [(tree, "nodes"), (tree, "splits"), (tree.lps, "solves"), (tree.lps, "pivots")]


def packed(message: object, what: str = "the relaxation's focus or the backend's basis") -> bytes:
    try:
        data: bytes = dumps(message, pickle.HIGHEST_PROTOCOL)
    except Exception as error:
        raise PluginError(
            f"{what} cannot be sent to a worker, as it cannot be pickled: {error}"
        ) from error
    return data


def packed_problem(tree: Tree, model: Model) -> bytes:
    """All that a worker needs once: the tree without its nodes."""
    bare = copy.copy(tree)
    bare.frontier = Frontier(tree.rules.node_selection)
    functions = model.objective_and_rows
    # With the innermost factors first, pickle need not recurse through a deep product.
    factors = [part for terms in functions if terms.degree > 2 for part in terms.walk()]
    return pickle.dumps((version("glmp"), packed((factors, bare), "a plugin")))


def unpacked_problem(data: bytes) -> Tree:
    sender, problem = pickle.loads(data)
    if sender != (own := version("glmp")):
        raise PluginError(f"a worker has glmp {own}, but it needs {sender} as the coordinator has")
    try:
        tree: Tree = pickle.loads(problem)[1]
    except Exception as error:
        raise PluginError(
            f"a worker cannot load the problem ({type(error).__name__}: {error}); "
            "it needs the same plugins installed"
        ) from error
    return tree
