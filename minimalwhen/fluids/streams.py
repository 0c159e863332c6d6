"""A case's streams as fluids, under the property model that the case names."""

from functools import lru_cache
from statistics import fmean

from minimalwhen.case import Case, CaseError, Interaction, Stream
from minimalwhen.fluids.curve import HeatCurve
from minimalwhen.fluids.fluid import Fluid, PropertyError, State
from minimalwhen.fluids.ideal import IdealFluid
from minimalwhen.fluids.real import RealFluid, Substance

NOMINAL_PRESSURE = 0.101325  # MPa; stands in the states of a stream that gives no pressure


def fluid_of(case: Case, stream: Stream) -> Fluid:
    """The stream's fluid. Asking again returns the same object."""
    return _fluid(stream, case.model.properties, case.kij)


def supply_state(case: Case, stream: Stream) -> State:
    return fluid_of(case, stream).at_temperature(*_ends(stream)[0])


def target_state(case: Case, stream: Stream) -> State:
    return fluid_of(case, stream).at_temperature(*_ends(stream)[1])


def mean_heat_capacity(case: Case, stream: Stream) -> float:
    """The stream's own `fcp` where given, else the mean of its real values at supply and target, in kW/K."""
    return _mean_heat_capacity(fluid_of(case, stream), stream)


def heat_curve(case: Case, stream: Stream, inlet: State, outlet: State) -> HeatCurve:
    """The curve of a thermal task between two states at one pressure: a straight line."""
    return HeatCurve((0.0, abs(outlet.h - inlet.h)), (inlet.t, outlet.t))


@lru_cache(maxsize=1024)
def _fluid(stream: Stream, properties: str, kij: tuple[Interaction, ...]) -> Fluid:
    fcp, kappa = stream.fcp, stream.kappa
    if stream.fluid is not None:
        if properties != "ideal":
            return _real_fluid(stream, kij, properties)
        if fcp is None or kappa is None:
            real = _real_fluid(stream, kij)
            fcp = _mean_heat_capacity(real, stream)
            kappa = kappa or fmean(real.kappa(t, p) for t, p in _ends(stream))
    assert fcp is not None  # the schema asks for a fluid or fcp
    return IdealFluid(fcp, None if stream.p_supply is None else kappa, stream.joule_thomson)


def _real_fluid(stream: Stream, kij: tuple[Interaction, ...], properties: str = "peng-robinson") -> RealFluid:
    # Imported here, so that a case without real fluids never loads thermo.
    from minimalwhen.fluids.names import FluidNameError
    from minimalwhen.fluids.peng_robinson import peng_robinson

    assert stream.fluid is not None and stream.flow is not None  # the schema asks for both together
    try:
        if properties == "reference":
            from minimalwhen.fluids.reference import reference  # CoolProp takes seconds to load

            substance: Substance = reference(stream.fluid)
        else:
            substance = peng_robinson(stream.fluid, kij)
    except FluidNameError as error:
        raise CaseError(f"streams.{stream.name}.fluid: {error}") from None
    flow = stream.flow.value / substance.molar_mass if stream.flow.basis == "mass" else stream.flow.value
    fluid = RealFluid(substance, flow)
    for end, (t, p) in zip(("supply", "target"), _ends(stream), strict=True):
        try:
            fluid.at_temperature(t, p)
        except PropertyError as error:
            raise CaseError(f"streams.{stream.name}.t_{end}: no state at {t:g} K and {p:g} MPa: {error}") from None
    return fluid


def _mean_heat_capacity(fluid: Fluid, stream: Stream) -> float:
    return stream.fcp or fmean(fluid.heat_capacity(t, p) for t, p in _ends(stream))


def _ends(stream: Stream) -> tuple[tuple[float, float], tuple[float, float]]:
    """Temperature and pressure at supply and at target."""
    p_supply = stream.p_supply or NOMINAL_PRESSURE
    return (stream.t_supply, p_supply), (stream.t_target, stream.p_target or p_supply)
