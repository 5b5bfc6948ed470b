"""The simulated casting of the worked guide. ``python -m tests.casting`` writes its two files."""

import numpy as np

from hcfrep.resources import DATA

SIDE_MM = 20
DENSITY_ABOVE_100_UM = 0.05
TAIL_SCALE_UM = 45
THRESHOLD = 4.0
SHORT_CRACK_UM = 150
MODULUS = 15


def scan_text():
    """Pores of over 20 µm, of which the scanner misses more and more below 80 µm."""
    rng = np.random.default_rng(0)
    count = rng.poisson(DENSITY_ABOVE_100_UM * SIDE_MM**3 * np.exp(80 / TAIL_SCALE_UM))
    size = 20 + rng.exponential(TAIL_SCALE_UM, count)
    size = size[size > rng.uniform(40, 80, count)]
    places = rng.uniform(0, SIDE_MM, (len(size), 3))
    lines = [
        f"# Simulated, not measured: the pores of a {SIDE_MM} mm cube. {DENSITY_ABOVE_100_UM} in "
        f"each mm3 pass a sqrt(area) of 100 um, with an exponential tail of scale {TAIL_SCALE_UM} "
        "um; some under 80 um are missed (seed 0)",
        "Pore,Center x [mm],Center y [mm],Center z [mm],Projected area [mm2]",
    ]
    for number, ((x, y, z), area) in enumerate(zip(places, (size / 1000) ** 2, strict=True), 1):
        lines.append(f"{number},{x:.2f},{y:.2f},{z:.2f},{area:.5f}")
    return "\n".join(lines) + "\n"


def kitagawa_text():
    """Ten specimens with no defect, and five with each of six drilled holes."""
    rng = np.random.default_rng(0)
    size = np.repeat([0, 0, 100, 200, 350, 500, 750, 1000], 5)
    scale = THRESHOLD / (2 * 0.65 * np.sqrt(np.pi * (size + SHORT_CRACK_UM) * 1e-6))
    strength = scale * rng.weibull(MODULUS, len(size))
    lines = [
        f"# Simulated, not measured: El Haddad's curve with a threshold scale of {THRESHOLD} MPa "
        f"sqrt(m), a short-crack length of {SHORT_CRACK_UM} um and a Weibull modulus of {MODULUS}; "
        "size 0 is no defect (seed 0)",
        "specimen,R,size_um,strength_MPa",
    ]
    for number, (defect, limit) in enumerate(zip(size, strength, strict=True), 1):
        lines.append(f"{number},-1,{defect},{limit:.1f}")
    return "\n".join(lines) + "\n"


FILES = {"scan.csv": scan_text, "cast_kitagawa.csv": kitagawa_text}

if __name__ == "__main__":
    for name, text in FILES.items():
        (DATA / "examples" / name).write_text(text(), encoding="utf-8")
