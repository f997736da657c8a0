"""The fast engine: Benders decomposition, steadied by a box around the best fleet so far."""

import math
from dataclasses import dataclass

import numpy as np

from solver_core.arrays import Floats
from solver_core.engines.canonical import canonical
from solver_core.engines.equilibrium import equilibrium_slopes
from solver_core.engines.expansion import Adequacy, Expansion, solver_failure
from solver_core.engines.master import Master
from solver_core.engines.second_stage import SecondStage
from solver_core.engines.water_values import store_kinds
from solver_core.runtime import Runtime
from solver_core.system import System

# Credits need the exact vertex, so the search goes on to the first figure or until HiGHS can tell no
# difference. Stalling above the second is a failure.
_TARGET_GAP = 1e-12
_WORST_GAP = 1e-8
_MOST_ROUNDS = 20_000
# The box's half-width, as a share of peak demand.
_COLD_BOX = 0.1
_WARM_BOX = 0.02
# It shrinks on a failed step, and grows when a step to its edge wins this share of the promised gain.
_SHRINK = 0.7
_GROW = 1.5
_GOOD_STEP = 0.1


@dataclass(frozen=True, eq=False)
class _Fleet:
    built_mw: Floats
    total_cost: float


class Decomposition:
    def __init__(self, system: System, shedding_price: float, start_mw: Floats | None = None) -> None:
        """`start_mw` is what to build as a first guess; it changes the time taken, not the least cost."""
        system, self._order = canonical(system)
        self._system, self._given_order = system, np.argsort(self._order)
        self._second_stage = SecondStage(system, shedding_price)
        self._master = Master(system)
        self._start_mw = None if start_mw is None else start_mw[self._order]
        self._box_mw = system.size_mw * (_COLD_BOX if start_mw is None else _WARM_BOX)
        # Gaps are relative, and a system may cost nothing.
        self._least_cost_scale = 1e-4 * shedding_price * system.size_mw
        self._share = 0.0

    def solve(self, runtime: Runtime, adequacy: Adequacy | None = None) -> Expansion:
        system, self._share = self._system, 0.0
        adequacy = adequacy and Adequacy(adequacy.credits[self._order], adequacy.required_mw)
        self._master.require(adequacy)
        cold = self._start_mw is None
        start_mw = _first_guess(system) if self._start_mw is None else self._start_mw
        best = self._evaluate(_made_adequate(system, start_mw, adequacy), runtime)[0]
        gap = 0.0
        if system.buildable_mw.any():
            if cold and adequacy is None:
                best = self._best_with_one_store(best, runtime)
            best, gap = self._search(best, system.buildable_mw, _TARGET_GAP, runtime)
        if gap > _WORST_GAP:
            raise solver_failure(f"The expansion stalled at a relative gap of {gap:.1e}")
        self._start_mw = best.built_mw
        return Expansion(best.built_mw[self._given_order], best.total_cost, gap)

    def equilibrium_slopes(self) -> tuple[float, Floats]:
        """After an energy-only solve with something to build, whose last step was a master with no box."""
        perfect, slopes = equilibrium_slopes(self._second_stage, self._master.binding_cuts())
        return perfect, slopes[self._given_order]

    def _best_with_one_store(self, start: _Fleet, runtime: Runtime) -> _Fleet:
        """Try each kind of store alone. That needs no LP, finds most of the mix, and its cuts stay valid."""
        system, best = self._system, start
        kinds = [
            kind for kind in store_kinds(system).values() if (system.existing_mw + system.buildable_mw)[kind].any()
        ]
        existing = [kind for kind in kinds if system.existing_mw[kind].any()]
        if len(existing) > 1 or len(kinds) < 2:
            return start
        cold_box_mw = self._box_mw
        for only in existing or kinds:
            limit_mw = system.buildable_mw.copy()
            limit_mw[[index for index in system.stores if index not in only]] = 0.0
            self._box_mw = cold_box_mw
            found, _ = self._search(start, limit_mw, 1e-6, runtime.within(0.0, 0.0))
            best = min(best, found, key=lambda fleet: fleet.total_cost)
        self._box_mw, self._share = cold_box_mw * _WARM_BOX / _COLD_BOX, 0.0
        return best

    def _search(self, best: _Fleet, limit_mw: Floats, target_gap: float, runtime: Runtime) -> tuple[_Fleet, float]:
        learnt = True
        for _ in range(_MOST_ROUNDS):
            scale = max(best.total_cost, self._least_cost_scale)
            self._master.fit_scale(scale)
            lower_mw, upper_mw = best.built_mw - self._box_mw, best.built_mw + self._box_mw
            proposal = self._master.propose(np.maximum(lower_mw, 0.0), np.minimum(upper_mw, limit_mw))
            gain = best.total_cost - proposal.bound
            if gain <= target_gap * scale or not learnt:
                # Nothing more within the box. Only a bound without it proves the optimum.
                proposal = self._master.propose(np.zeros(limit_mw.size), limit_mw)
                gap = max(best.total_cost - proposal.bound, 0.0) / scale
                if gap <= target_gap or np.abs(proposal.built_mw - best.built_mw).max() <= self._box_mw:
                    return best, gap
                self._box_mw, learnt = self._box_mw * 4, True
                continue
            self._share = max(self._share, min(math.log(max(gain / scale, target_gap)) / math.log(target_gap), 1.0))
            fleet, learnt = self._evaluate(proposal.built_mw, runtime)
            if fleet.total_cost < best.total_cost:
                at_edge = np.abs(fleet.built_mw - best.built_mw).max() >= 0.999 * self._box_mw
                if at_edge and best.total_cost - fleet.total_cost >= _GOOD_STEP * gain:
                    self._box_mw *= _GROW
                best, learnt = fleet, True
            else:
                self._box_mw *= _SHRINK
        raise solver_failure(f"The expansion did not converge in {_MOST_ROUNDS} rounds")

    def _evaluate(self, built_mw: Floats, runtime: Runtime) -> tuple[_Fleet, bool]:
        """The fleet's true cost, and whether the master learnt anything from it."""
        system = self._system
        cuts = self._second_stage.cuts(system.existing_mw + built_mw, runtime, self._share)
        total_cost = float(system.investment_cost @ built_mw + system.probabilities @ cuts.cost)
        if not self._master.has_cuts:
            self._master.fit_scale(max(total_cost, self._least_cost_scale))
        return _Fleet(built_mw, total_cost), self._master.add(cuts, built_mw)


def _first_guess(system: System) -> Floats:
    """Cover most of the peak with the thermal plant that is cheapest to build."""
    firm = np.array([resource.type == "thermal" for resource in system.resources], dtype=np.float64)
    return _made_adequate(system, np.zeros(firm.size), Adequacy(firm, 0.8 * system.peak_demand_mw))


def _made_adequate(system: System, built_mw: Floats, adequacy: Adequacy | None) -> Floats:
    """Top a fleet up with the cheapest accredited capacity until it meets the requirement, or none is left."""
    if adequacy is None:
        return built_mw
    credits, built_mw = adequacy.credits, built_mw.copy()
    useful = np.flatnonzero(credits > 0)
    for index in useful[np.argsort(system.investment_cost[useful] / credits[useful], kind="stable")]:
        lacking_mw = max(adequacy.lacking_mw(system.existing_mw + built_mw), 0.0)
        built_mw[index] = min(built_mw[index] + lacking_mw / credits[index], system.buildable_mw[index])
    return built_mw
