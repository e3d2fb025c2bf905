"""Small random structures with devices, and slow, direct solutions of them."""

from dataclasses import dataclass

import numpy as np
import scipy.linalg

import ops_msrs as ms

X = (0.0, 70.0, 160.0)
"""Of the three supports, which are nodes 1, 2 and 3."""


@dataclass
class Chain:
    """Masses 4, 5, ... in a row, on springs to the three supports. Matrices cover all nodes, the supports first."""

    stiffness: np.ndarray
    mass: np.ndarray

    @classmethod
    def random(cls, seed, size=5, massless=()):
        random = np.random.default_rng(seed)
        chain = cls(np.zeros((size + 3,) * 2), np.append(np.zeros(3), random.uniform(50, 200, size)))
        pairs = [(i, i + 1) for i in range(4, size + 3)] + [(k, int(random.integers(4, size + 4))) for k in (1, 2, 3)]
        for pair in pairs:
            chain.stiffness += random.uniform(3e3, 6e4) * np.outer(chain.across(*pair), chain.across(*pair))
        chain.mass[[node - 1 for node in massless]] = 0
        return chain

    def across(self, first, second):
        return np.eye(self.mass.size)[second - 1] - np.eye(self.mass.size)[first - 1]

    def structure(self, devices, metres=1.0, **options):
        nodes = range(1, self.mass.size + 1)
        return ms.from_matrices(
            self.stiffness,
            self.mass,
            dofs=[(node, "ux") for node in nodes],
            coordinates={node: (X[node - 1] / metres if node < 4 else node / metres, 0.0) for node in nodes},
            fixed=[(node, "ux") for node in (1, 2, 3)],
            devices={(*pair, "ux"): laws for pair, laws in devices.items()},
            **{"length_unit": "m"} | options,
        )

    def damping(self, ratio):
        """Modal damping on the dynamic part of the motion, over all nodes."""
        free = self.stiffness[3:, 3:]
        inverse, shapes = scipy.linalg.eigh(np.diag(self.mass[3:]), free)
        real = inverse > 1e-12
        loads = free @ shapes[:, real]  # K φ = ω² M φ, for shapes of unit stiffness
        within = loads * (2 * ratio * np.sqrt(inverse[real])) @ loads.T
        dynamic = np.hstack([np.linalg.solve(free, self.stiffness[3:, :3]), np.eye(len(free))])
        return dynamic.T @ within @ dynamic


def oscillator(laws, mass=100.0, stiffness=0.0, **options):
    """Node 2 on node 1, through a spring and a device."""
    return ms.from_matrices(
        stiffness * np.array([[1, -1], [-1, 1]]),
        [0, mass],
        dofs=[(1, "ux"), (2, "ux")],
        coordinates={1: (0, 0), 2: (0, 5)},
        fixed=[(1, "ux")],
        length_unit="m",
        devices={(1, 2, "ux"): laws} if laws else None,
        **options,
    )
