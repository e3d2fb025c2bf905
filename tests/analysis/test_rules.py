"""Each rule, and each call that passes a rule on, against the rule as it is printed."""

import numpy as np
import pytest

import ops_msrs as ms
from ops_msrs.analysis.rules.refined import RefinedRule, correction_terms
from ops_msrs.spectral.covariance import Parts
from tests import textbook
from tests.analysis.printed_rules import Printed, peak_factor

# Rock is the stronger at short periods; soft soil at long ones, and in its ground displacement.
ROCK, SOFT = ms.spectra.Eurocode8(0.45, "A"), ms.spectra.Eurocode8(0.25, "D")
LOSS, VELOCITY, DURATION = ms.coherency.LucoWong(4e-4), 400, 8
SPECTRA = [ROCK, SOFT, ROCK]
RULES = ["standard", "peak-factors", "refined"]
DENSE = 5e-4  # the error of the dense grid


def shaking(spectra=SPECTRA, **changes):
    options = {"coherency": LOSS, "wave": ms.WavePassage(VELOCITY), "duration": DURATION} | changes
    return ms.Excitation({"x": dict(zip(("S1", "S2", "S3"), spectra, strict=True))}, **options)


def by_rule(rule, structure, spectra=SPECTRA, coherency=LOSS, velocity=VELOCITY, **options):
    printed = Printed(structure, spectra, coherency, velocity, DURATION, refined=rule == "refined", **options)
    return getattr(printed, rule.replace("-", "_"))()


def column(result, name="peak"):
    return result.to_frame()[name].to_numpy()


@pytest.fixture(scope="module")
def chain():
    return textbook.chain(modes=3)


@pytest.fixture(scope="module")
def printed(chain):
    return Printed(chain, SPECTRA, LOSS, VELOCITY, DURATION)


@pytest.mark.parametrize("rule", RULES)
def test_the_rule_is_as_printed(chain, rule):
    result = ms.msrs(chain, shaking(), rule=rule)
    assert column(result) == pytest.approx(by_rule(rule, chain), rel=DENSE)
    assert result.rule == rule and ("rms" in result.to_frame()) == (rule == "peak-factors")
    assert 0 < result.quadrature_error < 1e-4


def test_the_parts_and_their_shares(chain, printed):
    result = ms.msrs(chain, shaking())
    total, slow, fast = printed.standard(), printed.standard(dynamic=0), printed.standard(pseudo_static=0)
    assert column(result, "pseudo_static_peak") == pytest.approx(slow, rel=DENSE)
    assert column(result, "dynamic_peak") == pytest.approx(fast, rel=DENSE)
    assert column(result, "pseudo_static_share") == pytest.approx((slow / total) ** 2, abs=DENSE)
    assert column(result, "dynamic_share") == pytest.approx((fast / total) ** 2, abs=DENSE)
    assert column(result, "cross_share") == pytest.approx(1 - (slow**2 + fast**2) / total**2, abs=DENSE)


def test_another_model_of_the_peak_factor(chain, printed):
    result = ms.msrs(chain, shaking(), rule="peak-factors", peak_factor="davenport")
    assert column(result) == pytest.approx(printed.peak_factors(model="davenport"), rel=DENSE)


def test_a_user_s_peak_factor_belongs_to_the_total_alone(chain, printed):
    result = ms.msrs(chain, shaking(), rule="peak-factors", peak_factor=5.0)
    assert column(result) == pytest.approx(5 * np.sqrt(printed.moments_of_rms()[0]), rel=DENSE)
    assert column(result, "pseudo_static_peak") == pytest.approx(printed.peak_factors(dynamic=0), rel=DENSE)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"peak_factor": 3.0}, "needs rule="),
        ({"rule": "refined", "peak_factor": "davenport"}, "needs rule="),
        ({"rule": "srss"}, "rule must be one of"),
    ],
)
def test_options_that_do_not_fit_are_refused(chain, options, message):
    with pytest.raises(ms.InputError, match=message):
        ms.msrs(chain, shaking(), **options)


@pytest.mark.parametrize(("ratio", "held"), [(0.5, 0.7), (0.9, 0.9), (1.1, 1.1), (1.5, 1.2)])
def test_the_refined_rule_s_gap_is_held_to_the_range_that_was_fitted(ratio, held):
    """The first response is purely dynamic, with a bandwidth of 0.6. The second is zero."""
    moments, nothing = np.array([1.0, 8.0, 100.0]), np.zeros(2)
    one_process = float(peak_factor(moments, DURATION))
    parts = [Parts(nothing, nothing, np.array([each, 0])) for each in [*moments, (ratio * one_process) ** 2]]
    peak, terms = correction_terms(parts, DURATION)
    gap = np.log(held)
    assert peak == pytest.approx([one_process, 0])
    assert np.array(terms)[:, 0] == pytest.approx([1, gap, 0.6, 0.6 * gap, max(gap, 0)])
    assert terms.gap[1] == 0
    correction = np.exp(0.031 + 0.043 * gap - 0.010 * 0.6 + 0.507 * gap * 0.6 + 0.374 * max(gap, 0))
    assert RefinedRule().peak(parts, DURATION)[0] == pytest.approx(one_process * correction)


def test_the_refined_rule_s_parts_can_cancel():
    """Round-off can leave a correlation just below -1, and so a negative square."""
    moments = np.array([1.0, 8.0, 100.0])
    parts = [Parts(*np.array([[1], [-2 - 1e-9], [1]]) * each) for each in moments]
    as_standard = Parts(np.zeros(1), np.zeros(1), peak_factor(moments, DURATION)[None] ** 2)
    assert RefinedRule().peak([*parts, as_standard], DURATION) == 0


def test_the_refined_rule_s_contributions_split_its_variance(chain):
    printed = Printed(chain, SPECTRA, LOSS, VELOCITY, DURATION, refined=True)
    share = printed.moments_of_rms(dynamic=0)[0, -1] / printed.moments_of_rms()[0, -1]
    why = ms.msrs(chain, shaking(), rule="refined").contributions(chain.responses[-1]).to_frame()
    assert why["share"]["mode", "pseudo-static"] == pytest.approx(share, rel=DENSE)


@pytest.mark.parametrize("period", [0.15, 1.5])
def test_uniform_motion_has_the_larger_spectrum_and_the_larger_ground_displacement(period):
    """A unit mass between two equal springs. Each spring carries half of its inertia."""
    k = (2 * np.pi / period) ** 2 / 2
    structure = ms.from_matrices(
        k * np.array([[1, -1, 0], [-1, 2, -1], [0, -1, 1]]),
        [0, 1, 0],
        dofs=[(1, "ux"), (2, "ux"), (3, "ux")],
        coordinates={1: (0, 0), 2: (40, 0), 3: (80, 0)},
        fixed=[(1, "ux"), (3, "ux")],
        length_unit="m",
    )
    excitation = ms.Excitation({"x": {1: ROCK, 3: SOFT}}, coherency=LOSS, duration=DURATION)
    uniform = ms.msrs(structure, excitation).to_frame()["uniform"]
    # EN 1998-1: the end of the rock's rise to its plateau, and the soft soil's 1/T branch
    sa = {0.15: 2.5 * 0.45, 1.5: 2.5 * 0.25 * 1.35 * 0.8 / 1.5}[period]
    assert uniform["reaction", 1, "Fx"] == pytest.approx(sa * 9.80665 / 2)
    assert SOFT.pgd > ROCK.pgd
    assert uniform["node", 1, "ux"] == pytest.approx(SOFT.pgd)


def larger():
    """The test's own envelope, as a fine table at 5 % damping."""
    periods = np.union1d(np.geomspace(0.01, 30, 400), [0, *ROCK.corners, *SOFT.corners])
    return ms.spectra.Tabulated(periods, np.maximum(ROCK.sa(periods), SOFT.sa(periods)), pgd=SOFT.pgd)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("alike", [False, True])
def test_uniform_is_the_printed_rule_for_supports_that_move_together(rule, alike):
    chain = textbook.chain(modes=3, damping=0.05)
    spectra, envelope = ([SOFT] * 3, SOFT) if alike else (SPECTRA, larger())
    expected = by_rule(rule, chain, [envelope] * 3, ms.coherency.Coherent(), np.inf)
    uniform = column(ms.msrs(chain, shaking(spectra), rule=rule), "uniform")
    assert uniform == pytest.approx(expected, rel=DENSE)


@pytest.mark.parametrize("along", [SOFT, ROCK, {1: SOFT, 3: ROCK}, {1: ROCK, 3: SOFT}])
@pytest.mark.parametrize("across", [LOSS, ms.coherency.Coherent()])
def test_components_share_integrals_only_if_their_motion_is_alike(along, across):
    """Two masses, one moving in x and one in z, on the same springs between the same two supports."""
    springs = 150 * np.array([[1, -1, 0], [-1, 3, -2], [0, -2, 2]])
    structure = ms.from_matrices(
        np.kron(np.eye(2), springs),
        [0, 1, 0, 0, 1.5, 0],
        dofs=[(node, dof) for dof in ("ux", "uz") for node in (1, 2, 3)],
        coordinates={1: (0, 0, 0), 2: (40, 0, 0), 3: (80, 0, 0)},
        fixed=[(node, dof) for dof in ("ux", "uz") for node in (1, 3)],
        length_unit="m",
        up="y",
    )
    spectra, models = {"x": along, "z": SOFT}, {"x": LOSS, "z": across}

    def squares(*axes):
        excitation = ms.Excitation({axis: spectra[axis] for axis in axes}, coherency=models, duration=DURATION)
        return ms.msrs(structure, excitation).to_frame()[["peak", "uniform"]].to_numpy() ** 2

    assert squares("x", "z") == pytest.approx(squares("x") + squares("z"), rel=1e-4)


def test_one_support_is_its_own_uniform_motion_and_has_a_finite_displacement():
    structure = textbook.chain(supports=1)
    excitation = ms.Excitation({"x": SOFT}, coherency=LOSS, duration=DURATION)
    assert column(ms.msrs(structure, excitation), "ratio") == pytest.approx(1)
    with pytest.raises(ms.InputError, match="no finite ground displacement"):
        ms.msrs(structure, ms.Excitation({"x": ms.psd.WhiteNoise(0.01)}, coherency=LOSS, duration=DURATION))


@pytest.mark.parametrize("rule", RULES)
def test_a_sweep_envelopes_the_rule_that_it_is_given(chain, rule):
    """A wave from the other end is the same as a negative velocity."""
    each = np.array([by_rule(rule, chain, velocity=velocity, cutoff_hz=25) for velocity in (VELOCITY, -VELOCITY)])
    result = ms.sweep(chain, shaking(), azimuths=[0, 180], rule=rule, cutoff_hz=25)
    assert column(result) == pytest.approx(each.max(axis=0), rel=DENSE)
    clear = np.abs(each[0] / each[1] - 1) > 2 * DENSE
    assert column(result, "azimuth")[clear].tolist() == (180 * each.argmax(axis=0))[clear].tolist()


@pytest.mark.parametrize("rule", RULES)
def test_a_design_check_uses_the_rule_that_it_is_given(chain, rule):
    result = ms.design_check(chain, shaking(), dict.fromkeys(chain.responses, 1.0), rule=rule, cutoff_hz=25)
    assert column(result, "earthquake") == pytest.approx(by_rule(rule, chain, cutoff_hz=25), rel=DENSE)


@pytest.mark.parametrize("call", ["sweep", "design_check"])
def test_the_other_options_are_passed_on(chain, call):
    printed = Printed(chain, SPECTRA, LOSS, VELOCITY, DURATION)
    printed.terms[:, :, 1] = 0  # the modes left out
    options = {"missing_mass": False, "rule": "peak-factors", "peak_factor": "davenport"}
    if call == "sweep":
        found = column(ms.sweep(chain, shaking(), **options))
    else:
        found = column(ms.design_check(chain, shaking(), dict.fromkeys(chain.responses, 1.0), **options), "earthquake")
    assert found == pytest.approx(printed.peak_factors(model="davenport"), rel=DENSE)


def test_a_sweep_analyses_a_wave_of_infinite_velocity_in_one_direction_only(chain):
    """Each placing of this excitation warns of its spectrum."""
    doubtful = ms.spectra.Eurocode8(0.3, vertical=True)
    with pytest.warns(ms.MsrsWarning, match="vertical spectrum") as caught:
        result = ms.sweep(chain, shaking([doubtful] * 3), azimuths=[0, 90, 180], velocities=[np.inf, VELOCITY])
    assert sum("vertical spectrum" in str(each.message) for each in caught) == 1 + 3
    assert len(result.cases) == len(result.excitations) == 6
    assert not result.cases["governs"][[2, 4]].any()
