"""Values that are known independently of petscwave, each with its source."""

# SolitaryGravityWave.m and SolitaryGravityAmplitude.m (Dutykh & Clamond, Wave Motion 51, 2014),
# run in GNU Octave 7.3. Good to 1e-11.
GRAVITY_INTEGRALS = ("mass", "circulation", "impulse", "kinetic_energy", "potential_energy")
GRAVITY = [
    # Fr, η(0), then GRAVITY_INTEGRALS
    (
        1.1,
        0.21276359739493,
        1.13543858819129,
        1.09352279357061,
        1.24898244701042,
        0.08550280939189,
        0.07948070117339,
    ),
    (
        1.2,
        0.4571522146116,
        1.71451794141055,
        1.5772936598602,
        2.05742152969266,
        0.28807672189947,
        0.25146263140688,
    ),
    (
        1.28,
        0.70458205491305,
        2.02830045275937,
        1.78397153143313,
        2.59622457953199,
        0.51984195078326,
        0.43162233634719,
    ),
    (
        1.2941069543982,
        0.79,
        2.01305722840462,
        1.75081597534347,
        2.60511135887998,
        0.55277479847242,
        0.45274516603457,
    ),
]
FLOW_FIELDS = ("u", "v", "pressure", "ax", "ay")
FLOW_AT_FROUDE_1_2 = [
    # x, y, then FLOW_FIELDS
    (0, -0.5, 0.3468236268714, 0, 0.8560450381675, 0, -0.0485437530098),
    (
        1.3,
        -0.2,
        0.2635700702449,
        0.0902103582291,
        0.4774805389635,
        0.1268088853021,
        -0.008684048149,
    ),
    (-2, -1, 0.1795295694369, 0, 1.1993200501732, -0.1068664254735, 0),
    (
        0.7,
        0.05,
        0.3557256734327,
        0.0883664426942,
        0.3096961166525,
        0.1076568659465,
        -0.0733769925856,
    ),
]

# The rest come from a separate prototype solver of the same equation, in NumPy. Where the paper
# (Clamond, Dutykh & Durán, J. Fluid Mech., 2015) or the authors' code has the value, it agrees to
# the digits printed: -0.42396 ± 1.3e-5 for the first depression, 1.29421 and 0.796 for the fold.
GRAVITY_FOLD = {"froude": 1.29421098, "eta_centre": 0.79591}  # to 1e-7 and 1e-4
DEPRESSIONS = [  # Fr, Bo, η(0); to 1e-10
    (0.75, 0.4, -0.4239736414553),
    (0.3, 0.5, -0.9068154634255),
    (0.5, 0.35, -0.7318799385138),
    (0.9, 0.35, -0.1779768112802),
    (0.98, 0.6, -0.0394949245612),
    (0.5, 1.0, -0.7488747849248),
]
FIRST_DEPRESSION_INTEGRALS = {
    "mass": -0.868329306048,
    "kinetic_energy": 0.11874811075,
    "potential_energy": 0.114827789815,
    "capillary_energy": 0.035410701953,
}
LEAST_PHASE_SPEED = {
    0.1: 0.7937305441,
    0.15: 0.8740522083,
    0.2: 0.9309064847,
    0.25: 0.9707042251,
    0.3: 0.9946029423,
}
DAMPED = [  # Fr, Bo, η(0); to 1e-10
    (0.782, 0.1, -0.0686613632711),
    (0.83, 0.15, -0.130632261008),
    (0.79, 0.2, -0.2778920023856),
    (0.93, 0.25, -0.0920147327382),
    (0.956, 0.25, -0.0450283855121),
    (0.98, 0.3, -0.0297502435242),
]
# Fr = 1.1, Bo = 0.25, N = 1024, from 0.21 sech²(0.36α).
BOX_FAR_FIELD = ("depth", "froude", "froude_paper", "bond", "tail_amplitude")
BOXES = [
    # Λ, η(0) to 1e-9; c² and BOX_FAR_FIELD to 2e-6; then d∞, Fr∞ and Bo∞ as the paper prints them
    (
        20,
        0.119521844094,
        1.2086001,
        (1.0091385, 1.0867067, 1.0873359, 0.2454926, 0.0333298),
        (1.00914, 1.0873, 0.24549),
    ),
    (
        30.11,
        0.119430824129,
        1.2086017,
        (1.009127, 1.0867232, 1.0873516, 0.2454982, 0.0333099),
        (1.00913, 1.0874, 0.2455),
    ),
    (
        30.5,
        0.137233245487,
        1.2085496,
        (1.0095026, 1.0861785, 1.0868301, 0.2453156, 0.0339541),
        (1.0095, 1.0868, 0.24531),
    ),
]
SMALLEST_TAIL = 0.006132  # at Fr = 1.1, Bo = 0.15; to 2e-6

# Nekrasov's equation on a mapped grid, by a separate NumPy code: amplitude and Fr.
STEEP = {
    0.8: 1.29415647674253,
    0.81: 1.2935102097731,
    0.82: 1.2921113274493,
    0.83: 1.2908642049065,
    0.832: 1.290864212905,
    0.833: 1.2908905293909,
    0.833199: 1.2908904558781,
}
STEEP_SPEED_EXTREMA = [
    (0.7959088, 1.294210977801),
    (0.8309762, 1.29085004885),
    (0.833084, 1.290890952899),
    (0.8331929, 1.29089044975),
]
LIMITING = {
    "eta_centre": 0.83319908452,
    "froude": 1.2908904558633,
    "mass": 1.970320660131,
    "energy": 0.972681529415,
    "steepest_angle": 30.378,
}

# Periodic waves with g = k = 1, from a separate trial implementation in NumPy.
# Good to 1e-10.
PERIODIC = [
    ({"steepness": 0.05}, {"speed_eulerian": 1.0124139175373, "crest": 0.1698430807342}),
    ({"steepness": 0.1}, {"speed_eulerian": 1.0505584733549, "crest": 0.3717442266873}),
    ({"steepness": 0.13}, {"speed_eulerian": 1.0854488407}),
    ({"steepness": 0.135}, {"speed_eulerian": 1.0908533239}),
    (
        {"steepness": 0.06, "kd": 1},
        {
            "speed_eulerian": 0.9081184786096,
            "speed_mass": 0.8893434325252,
            "crest": 0.2369940621789,
        },
    ),
    (
        {"steepness": 0.04, "kd": 0.5},
        {
            "speed_eulerian": 0.7442618147337,
            "speed_mass": 0.7270188605674,
            "crest": 0.1934987616849,
        },
    ),
    ({"steepness": 0.05, "bond": 1}, {"speed_eulerian": 1.4022979897679, "crest": 0.1328489016431}),
    (
        {"steepness": 0.1, "kd": 1, "bond": 2},
        {
            "speed_eulerian": 1.4275178844612,
            "speed_mass": 1.3295813472991,
            "crest": 0.2571796244495,
        },
    ),
]
# From the same: the steepness and speed of the fastest Stokes wave, and the steepness of that of
# most energy.
FASTEST_STOKES, MOST_ENERGETIC_STOKES = (0.138753, 1.0929514), 0.1366035
# From Raschii's own tests; good to 1e-6.
RASCHII_CASE = {"height": 0.2, "depth": 0.5, "wavelength": 2, "gravity": 9.81}, 1.799024666

# Growth rates, from the dense eigenvalues of a separate trial implementation; to 1e-4 of each.
# The wave, μ, the growth rate and the frequency.
GROWTH = [
    ({"froude": 0.83, "bond": 0.15, "humps": "0:-1"}, None, 0.04272364, 0),
    ({"froude": 0.92, "bond": 0.25, "humps": "0:-1"}, None, 0.01181468, 0),
    ({"froude": 0.83, "bond": 0.15, "humps": "-4,4"}, None, 0.00132889, 0),
    ({"amplitude": 0.81}, None, 0.1464986, 0),
    ({"amplitude": 0.83, "grid": "mapped"}, None, 0.752716, 0),
    ({"froude": 1.1, "bond": 0.25, "half_length": 20}, 0.5, 0.00398415, 0),
    ({"froude": 1.1, "bond": 0.25, "half_length": 30.11}, 0, 0.00095911, 0.0380311),
    ({"steepness": 0.03183098861837907}, 0.1, 0.00304969, 0.0489747),
    ({"steepness": 0.1}, 0.5, 0.02329941, 0.19541546),
    ({"steepness": 0.05, "bond": 1}, 0.1, 0.00886191, 0.00205115),
]
# The same for a scan: the steepness in deep water, the growth rate and its μ.
FASTEST_MODULATIONS = [(0.03183098861837907, 0.0040865555, 0.17455), (0.05, 0.0089736558, 0.25817)]

# Deep-water depressions with g = σ/ρ = 1, by a separate NumPy code: speed and η(0), to 1e-8.
DEEP_DEPRESSIONS = {
    1.4: -0.243319746236,
    1.38: -0.345692584853,
    1.35: -0.468067385404,
    1.3: -0.642363541319,
    1.2: -0.933422661353,
    1.1: -1.171669212573,
    1.0: -1.367539510569,
    0.93: -1.482743281766,
}

# From a separate implementation of Babenko's equation with a pressure, in NumPy. Good to 1e-10.
# Fr, the stiffness of `forces.Foundation`, and η(0)
ON_A_FOUNDATION = 1.15, 0.5, 0.3017638559497
# Under `forces.Sheet`. Fr, its rigidity and η(0) of a pulse:
PULSES_UNDER_A_SHEET = [
    (0.95, 1, -0.073235891011),
    (0.9, 1, -0.1550536565479),
    (0.93, 0.2, -0.067949354905),
]
# The keywords, the rigidity and the Eulerian speed of a periodic wave:
TRAINS_UNDER_A_SHEET = [
    ({"steepness": 0.05}, 1, 1.4107559028852),
    ({"steepness": 0.03, "kd": 1}, 0.5, 1.0661235457348),
    ({"steepness": 0.1, "bond": 0.3}, 2, 1.7867852888838),
]
# The growth rate of the first of those at μ = 1/2, good to 2e-8.
GROWTH_UNDER_A_SHEET = 0.01866084
