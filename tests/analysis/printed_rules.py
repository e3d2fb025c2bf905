"""The three rules as docs/method.md prints them: a sum over all pairs of processes, integrated on a dense grid."""

import numpy as np

import ops_msrs as ms
from tests import textbook

G = 9.80665


def bandwidth(moments):
    return np.sqrt(1 - moments[1] ** 2 / (moments[0] * moments[2]))


def peak_factor(moments, duration, model="der-kiureghian"):
    """Appendix A of Der Kiureghian and Neuenhofer (1991), or Davenport's factor."""
    crossings, delta = duration / np.pi * np.sqrt(moments[2] / moments[0]), bandwidth(moments)
    if model != "davenport":
        crossings = crossings * np.select([delta <= 0.1, delta < 0.69], [2 * delta, 1.63 * delta**0.45 - 0.38], 1)
    root = np.sqrt(2 * np.log(np.maximum(crossings, 2.1)))
    return np.where(crossings < 2.1, 1.253 + 0.209 * crossings, root + 0.5772 / root)


class Printed:
    """Motion in x, with a spectrum for each support. A support's processes are u, u'' and an oscillator a mode."""

    def __init__(self, structure, spectra, coherency, velocity, duration, *, refined=False, cutoff_hz=50):
        self.duration, cutoff = duration, 2 * np.pi * cutoff_hz
        omega, widths = textbook.dense_grid(cutoff, cutoff / 6000)
        method = "recursion" if refined else "formula"
        powers = {each: ms.psd.from_spectrum(each, duration, method=method) for each in set(spectra)}
        x = [support.position[0] for support in structure.supports]
        s = textbook.cross_spectrum(omega, [powers[each] for each in spectra], x, coherency, velocity)
        w = structure.omega[:, None]
        zeta = structure.damping[:, None] + (0.35 / (w * duration) if refined else 0)
        kernels = np.vstack([-1 / omega**2, omega < cutoff, 1 / (w**2 - omega**2 + 2j * zeta * w * omega)])
        pairs = kernels[:, None] * kernels.conj() * widths
        self.covariance = np.array([np.tensordot(pairs * omega**q, s, 1).real.transpose(2, 0, 3, 1) for q in range(3)])
        self.own = np.einsum("qkiki->qki", self.covariance)
        self.means = np.array([[e.pgd, e.pga * G, *e.sd(structure.periods, structure.damping)] for e in spectra])
        self.terms = np.array(
            [structure.coefficients(key).xs("x", level="direction").to_numpy() for key in structure.responses]
        )
        self.slow = np.arange(len(kernels)) == 0

    def moments(self, factors, sizes):
        """λ0, λ1 and λ2 of each response, with each kind of process times a factor, and ``sizes`` for their RMS."""
        scaled = self.terms * factors * sizes / np.sqrt(self.own[0])
        return np.einsum("rki,rlj,qkilj->qr", scaled, scaled, self.covariance)

    def standard(self, pseudo_static=1.0, dynamic=1.0):
        """Eq. 4.2, with a factor on each part."""
        return np.sqrt(self.moments(np.where(self.slow, pseudo_static, dynamic), self.means)[0])

    def moments_of_rms(self, pseudo_static=1.0, dynamic=1.0, model="der-kiureghian"):
        rms = self.means / peak_factor(self.own, self.duration, model)
        return self.moments(np.where(self.slow, pseudo_static, dynamic), rms)

    def peak_factors(self, pseudo_static=1.0, dynamic=1.0, model="der-kiureghian"):
        """Eq. 4.1."""
        moments = self.moments_of_rms(pseudo_static, dynamic, model)
        return peak_factor(moments, self.duration, model) * np.sqrt(moments[0])

    def refined(self):
        total, slow, fast = self.moments_of_rms(), self.moments_of_rms(dynamic=0), self.moments_of_rms(pseudo_static=0)
        with np.errstate(invalid="ignore", divide="ignore"):  # a response can lack either part
            rho = np.nan_to_num((total - slow - fast)[0] / (2 * np.sqrt(slow[0] * fast[0])), posinf=0, neginf=0)
            first, second = np.nan_to_num([self.peak_factors(dynamic=0), self.standard(pseudo_static=0)])
        by_parts = np.sqrt(first**2 + 2 * rho * first * second + second**2)
        g, delta = np.log(np.clip(by_parts / self.peak_factors(), 0.7, 1.2)), bandwidth(total)
        correction = 0.031 + 0.043 * g - 0.010 * delta + 0.507 * g * delta + 0.374 * np.maximum(g, 0)
        return self.peak_factors() * np.exp(correction)
