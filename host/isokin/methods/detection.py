"""Method 29's detection limits: in the laboratory's solution, and so in the stack."""

# Section 13.2, in ng/ml of the digested sample.
ANALYTICAL_NG_ML = {
    technique: {symbol: float(limit) for symbol, limit in (pair.split("=") for pair in row.split())}
    for technique, row in {
        "ICAP": "Sb=32 As=53 Ba=2 Be=0.3 Cd=4 Cr=7 Co=7 Cu=6 Pb=42 Mn=2 Ni=15 P=75 Se=75 Ag=7 "
        "Tl=40 Zn=2",
        "AAS": "Sb=200 As=2 Ba=100 Be=5 Cd=5 Cr=50 Co=50 Cu=20 Pb=100 Mn=10 Ni=40 Se=2 Ag=10 "
        "Tl=100 Zn=5",
        "GFAAS": "Sb=3 As=1 Be=0.2 Cd=0.1 Cr=1 Co=1 Pb=1 Se=2 Tl=1",
    }.items()
}
# Table 29-1 gives mercury by CVAAS only in the stack: 0.06 and 0.3 + 0.2 µg/m³ in 1.25 m³.
MERCURY_UG = (0.06 * 1.25, 0.5 * 1.25)
M3_PER_FT3 = 0.3048**3


def in_stack_limit(detectable_ug: float, volume_dscf: float) -> float:
    """µg/m³ (Method 29, Eq. 29-1)."""
    return detectable_ug / (M3_PER_FT3 * volume_dscf)


def volume_for_limit(detectable_ug: float, target_ug_m3: float) -> float:
    """The dscf that bring the in-stack limit down to the target."""
    return detectable_ug / (M3_PER_FT3 * target_ug_m3)
