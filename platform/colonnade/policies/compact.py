"""The compact policy: a linear rule of 99 weights that picks columns one at a time, on any problem."""

import math
from dataclasses import asdict, dataclass

import numpy as np

from colonnade.cg.abilities import offers
from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.estimate import estimated_reduced_costs
from colonnade.cg.problem import HasDualGuess
from colonnade.cg.state import State
from colonnade.errors import require
from colonnade.policies.compiled import compact as compact_kernels
from colonnade.policies.compiled.compact import CONTEXTS, MASTER_FEATURES, PICK_FEATURES
from colonnade.policies.features.kernels import Matrix
from colonnade.policies.features.named import row_uses
from colonnade.policies.features.units import in_row_units
from colonnade.policies.folder import DESCRIPTION, Policy, WeightReader, parse_settings
from colonnade.settings import Count, Natural, Settings

KIND = "compact"
FEATURES = MASTER_FEATURES + PICK_FEATURES
SHAPE = (len(CONTEXTS), len(FEATURES))
_ESTIMATE, _ESTIMATE_SCALE = FEATURES.index("bound_reduced_cost"), 5.0
_NO_NOISE = np.empty((0, 0))


@dataclass(frozen=True)
class Rule(Settings):
    """The settings with which a compact policy picks.

    Attributes:
        k: the most columns it takes in a round.
        stops: it takes fewer once no candidate has a positive score.
        guess: it looks at the problem's `dual_guess()`, whose time then counts as selection.
        lookahead: the steps of `cg.estimate`. Unless it is 0, that estimate replaces `bound_reduced_cost`.
    """

    k: Count = 5
    stops: bool = False
    guess: bool = True
    lookahead: Natural = 0

    def takes_all(self, candidates: int) -> bool:
        return candidates <= self.k and not self.stops


@dataclass(frozen=True, eq=False, slots=True)
class PickInputs:
    """A round's pool, with everything that the compact policy's picks depend on.

    Attributes:
        pool, duals, mean_duals: in the units of the rows.
        improving: the candidates that may be picked first: those that improve the master.
        features: [candidate, MASTER_FEATURES].
    """

    pool: Columns
    reduced_costs: FloatArray
    improving: BoolArray
    duals: FloatArray
    mean_duals: FloatArray
    convexity: BoolArray
    features: FloatArray
    unit: float
    lateness: float

    @classmethod
    def of(cls, state: State, guess: bool, lookahead: int = 0) -> "PickInputs":
        scaled, rhs, scales = in_row_units(state)
        pool, reduced_costs, duals = scaled.pool, state.pool_reduced_costs, scaled.solution.duals
        guessed = _dual_guess(state) if guess else state.dual_averages[1]
        steadier = scaled.dual_averages, scaled.best_duals, guessed if scales is None else guessed * scales
        unit, convexity = cost_unit(state), state.problem.rows.is_convexity
        features = compact_kernels.master_features(
            pool.arrays, reduced_costs, duals, *steadier, rhs, convexity, row_uses(scaled), unit, scales is not None
        )
        if lookahead:
            features[:, _ESTIMATE] = _ESTIMATE_SCALE / unit * estimated_reduced_costs(state, lookahead)
        improving = reduced_costs < -state.tolerance
        improving[0] = True
        return cls(pool, reduced_costs, improving, duals, steadier[0][1], convexity, features, unit, lateness(state))

    @classmethod
    def blank(cls) -> "PickInputs":
        """Returns the inputs for one candidate in one row."""
        pool, features = Columns.from_dense([1.0], [[1.0]]), np.zeros((1, len(MASTER_FEATURES)))
        one = np.ones(1)
        return cls(pool, -one, one > 0, one, one, one < 0, features, 1.0, 0.0)

    def open(self, picks: IntArray, turns: int) -> BoolArray:
        """Returns, for each turn and candidate, whether it could be picked when these picks were made."""
        picked_in = np.full(len(self.pool), turns)
        picked_in[picks] = np.arange(len(picks))
        flags = np.arange(turns)[:, None] <= picked_in
        flags[0] = self.improving
        return flags

    def standard_features(self) -> Matrix:
        """Returns the features standardised within the pool, as the linear rule weighs them."""
        return compact_kernels.standard_features(self.features)

    def pick_features(self, picks: IntArray, turns: int) -> Matrix:
        """Returns the table [turn, candidate, PICK_FEATURES] as it stood when these picks were made."""
        return compact_kernels.pick_features(self.pool.arrays, self.overlaps(), picks, turns)

    def overlaps(self) -> compact_kernels.Overlaps:
        duals = self.duals, self.mean_duals
        return compact_kernels.start_overlaps(self.pool.arrays, self.reduced_costs, *duals, self.convexity, self.unit)


@dataclass(frozen=True)
class _Layout:
    """The names along the axes of a stored table of weights. A feature that it lacks has the weight 0."""

    contexts: list[str]
    features: list[str]

    def __post_init__(self) -> None:
        for names, known in ((self.contexts, CONTEXTS), (self.features, FEATURES)):
            for name in names:
                require(name in known, f"{name!r} is unknown")


@dataclass(frozen=True, eq=False)
class CompactPolicy:
    """A linear rule that scores and picks candidates. `weights` has the shape [context, feature]."""

    weights: FloatArray
    rule: Rule

    @classmethod
    def of(cls, policy: Policy) -> "CompactPolicy":
        """Reads a stored policy. Raises InputError if its description or its weights are damaged."""
        file, reader = f"{policy.origin}/{DESCRIPTION}", WeightReader(policy)
        layout = parse_settings(_Layout, policy.network, file, "network")
        places = np.ix_([*map(CONTEXTS.index, layout.contexts)], [*map(FEATURES.index, layout.features)])
        weights = np.zeros(SHAPE)
        weights[places] = reader.take("weights", len(layout.contexts), len(layout.features))
        reader.finish()
        return cls(weights, parse_settings(Rule, policy.actions, file, "actions"))

    def stored(self, problem: str) -> Policy:
        layout, weights = _Layout([*CONTEXTS], [*FEATURES]), {"weights": self.weights.astype(np.float32)}
        return Policy(KIND, problem, None, asdict(layout), asdict(self.rule), weights)

    def choose(self, state: State) -> IntArray:
        if self.rule.takes_all(len(state.pool)):
            return np.arange(len(state.pool))
        return self.pick(PickInputs.of(state, self.rule.guess, self.rule.lookahead))

    def pick(
        self,
        inputs: PickInputs,
        corrections: Matrix | None = None,
        rng: np.random.Generator | None = None,
        temperature: float = 1.0,
    ) -> IntArray:
        """Returns the picks in their order. `corrections` are added to the scores, and `rng` makes the picks random."""
        rule, count, noise = self.rule, len(inputs.pool), _NO_NOISE
        scores = compact_kernels.master_scores(inputs.features, self.weights, inputs.lateness)
        if corrections is not None:
            scores[:, 0] += corrections
        if rng is not None:  # the greatest of scores plus Gumbel noise is a draw from their softmax
            noise = np.hstack((rng.gumbel(0, temperature, (rule.k, count)), rng.logistic(0, temperature, (rule.k, 1))))
        pool = inputs.pool.arrays, inputs.overlaps(), inputs.improving
        return compact_kernels.pick(*pool, scores, self.weights, inputs.lateness, rule.k, rule.stops, noise)


def _dual_guess(state: State) -> FloatArray:
    """Returns the problem's guess of the duals, or their slow moving average if it has no guess."""
    if "dual guess" not in state.memo:
        problem = state.problem
        state.memo["dual guess"] = np.array(problem.dual_guess(), np.float64) if offers(problem, HasDualGuess) else None
    found: FloatArray | None = state.memo["dual guess"]
    return state.dual_averages[1] if found is None else found


def cost_unit(state: State) -> float:
    """Returns the run's unit of cost, which is the mean cost of the columns at the first call."""
    if "cost unit" not in state.memo:
        state.memo["cost unit"] = float(np.abs(np.concatenate((state.columns.costs, state.pool.costs))).mean()) or 1.0
    unit: float = state.memo["cost unit"]
    return unit


def lateness(state: State) -> float:
    """Returns how far the run has come: -1 at a gap of 50% or more between the bounds, and 1 at 0.5% or less."""
    objective = state.solution.objective
    gap = abs(objective - state.lower_bound) / (abs(objective) or 1.0)
    return -math.log10(20 * min(max(gap, 0.005), 0.5))


def first_weights(stops: bool, lookahead: int = 0) -> FloatArray:
    """Returns the untrained weights. They favour columns that gain at several duals, in uncrowded and new rows."""
    weights = np.zeros(SHAPE)
    good = dict.fromkeys(("gain", "improving", "gain_left"), 0.3)
    bad = dict.fromkeys(("mean_reduced_cost", "guessed_reduced_cost", "crowding", "contention", "cover_depth"), -0.4)
    for name, weight in (good | bad | {"covered_dual": -0.7, "one": 1.0 * stops}).items():
        weights[0, FEATURES.index(name)] = weight
    if lookahead:
        weights[0, _ESTIMATE] = -3.0
    return weights
