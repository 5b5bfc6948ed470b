"""The words that laboratories put at the head of each kind of column.

A header that is not listed here is never guessed at: the user is asked to name the column.
Words are in lower case and without accents.
"""

from dataclasses import replace
from functools import partial

from hcfrep.io import table

# "at 1e7 cycles" and "R = -1" tell the conditions of a test. They are not units.
_CONDITION = r"(?:(?<![a-z])at|@)[ _]?\d[\d.,e^x×+]*(?:[ _]?cycles)?|(?:at )?\bR ?= ?-?\d[\d.]*"
Role = partial(table.Role, aside=_CONDITION)
_ON_REQUEST = "(?!)"  # the keys of a role that only its own name, or the user, gives a column

_OF = "de|di|del|della|du|des|der|da|do"
_NUMBER_OF = f"number|numero|no|nr|num|nb|n|{_OF}|anzahl|specimens?|samples?|units|tests?"
_FAILURE = (
    "fail(ed|ures?|s)?|fractured?s?|broken?|ruptured?|rompue?s?|bruch|brueche|bruche"
    "|rotura|rottura|ruptura|fallo|falha"
)
_FLAG = f"{_NUMBER_OF}|is|did|has|was|flag|indicator|right|status|yes|y|0|1"

FAILED = Role("failed", f"{_FAILURE}|events?|cracked|破断|断裂", f"{_FLAG}|observed")
RUNOUT = Role(
    "runout",
    "run ?outs?|outs?|ro|censored|surviv(ed|ors?|als?)|suspen(ded|sions?)|unbroken|unfailed"
    "|durchlaufer|durchlaeufer|未破断|非破断|未断裂",
    f"{_FLAG}|run",
    names=f"(not|non|kein|ohne|sin|senza|sans|sem) ({_FAILURE})",
)
OUTCOME = Role(
    "outcome",
    "outcome|status|state|result|resultat|resultado|risultato|esito|ergebnis|cens|censor|censoring"
    "|(試験)?結果|(试验)?结果|判定",
    f"test|specimen|final|code|type|flag|{_FAILURE}|runout|run|out|or",
)
COUNT = Role(
    "count", "counts?|quantity|qty|tested|multiplicity|specimens|anzahl", f"{_NUMBER_OF}|total"
)
MODE = Role(
    "mode",
    "modes?|origins?|mechanisms?|cause|initiation|population",
    f"{_FAILURE}|crack|site|type|defect",
)
OUTCOMES = (FAILED, RUNOUT, OUTCOME, COUNT)

_LIFE = (
    "(kilo|mega|k|m)?cycles?|life(times?)?|lives|n|nf|ncycles|zyklen|lastspiel(e|zahl)|lebensdauer"
    "|(bruch)?schwingspiel(e|zahl)|ciclos|cicli|endurance|time|hours|distance|revolutions|reversals"
    "|(破断)?繰り?返し?数|(疲労|疲劳)?寿命|循环(次数|周次)"
)
_LIFE_WORDS = f"{_NUMBER_OF}|{_FAILURE}|f|r|to|at|until|a|la|hasta|fatigue|total|load|count|service"
CYCLES = Role(
    "cycles",
    _LIFE,
    f"{_LIFE_WORDS}|from|lower|start|observed|measured|completed",
    "cycles",
    weak="n|time|hours|distance|reversals",
    keeps=("service",),
    usual=(1e3, 1e10),
    spread=20,
    advice=(
        f"If it counts in thousands, add {table.unit_option('cycles', 'kilocycles')}; if run-outs "
        f"have a column of their own, {table.column_option('runout_cycles')}."
    ),
)
CYCLES_TO = Role("cycles_to", "to|upper", f"{_LIFE}|bound", "cycles", keeps=("service",))
RUNOUT_CYCLES = replace(CYCLES, name="runout_cycles", keys=_ON_REQUEST)

RANGE = (
    "range|delta|ds|sr|schwingbreite|etendue|pp|rango|double|doppelamplitude|2sa|応力範囲|应力范围"
)
MAXIMUM = (
    "max|maximum|maximal|maximale|maxima|massim[ao]|peak|smax|sigmamax|oberspannung|最大[応应]力"
)
AMPLITUDE = "amplitude|amp|sa|sigmaa|spannungsamplitude|amplitud|ampiezza|応力振幅|应力幅值?"
_STRESS = (
    "stress(es)?|sigma|s|spannung|contrainte|tensione|tensao|esfuerzo|sforzo|[応应]力"
    "|loads?|force|carga|carico"
)
_STRESS_WORDS = (
    f"a|alternating|nominal|nom|applied|test|level|net|axial|bending|shear|torsion|{_OF}|d|cyclic"
    "|tension|2|p|to"
)
STRESS = Role(
    "stress_MPa",
    f"{_STRESS}|{AMPLITUDE}|tau|level|smax|sigmamax|oberspannung|sr|mpa|ksi|2sa|doppelamplitude"
    "|[応应]力[範范][囲围]|最大[応应]力",
    f"{_STRESS_WORDS}|{RANGE}|{MAXIMUM}",
    "MPa",
    weak=f"{RANGE}|{MAXIMUM}|loads?|force|carga|carico|level|s|mpa|ksi|2|p",
    plausible=(1, 1e4),
    usual=(10, 3e3),
    spread=3,
    advice=(
        "If it holds a range or a maximum, add --stress-is range or --stress-is maximum "
        "(in Python, stress_is=)."
    ),
)
_FATIGUE_LIMIT = "sigma (w|d)|sigmaw|sw"
STRENGTH = replace(
    STRESS,
    name="strength_MPa",
    keys="strength|limit|dauerfestigkeit|limite|疲[労劳](限度|极限)",
    fillers=f"{STRESS.keys}|{STRESS.fillers}|fatigue|fatiga|fatica|endurance|measured|w",
    names=_FATIGUE_LIMIT,
)
SURVIVED = replace(
    STRESS,
    name="survived_MPa",
    keys="survived|previous|passed",
    fillers=f"{STRESS.keys}|{STRESS.fillers}|last|step",
)
FIRST_STEP = replace(SURVIVED, name="first_MPa", keys="first|initial|start|starting")
LAST_STEP = replace(SURVIVED, name="last_MPa", keys="last|final")
_CYCLES_OF_A_STEP = partial(Role, keys=_ON_REQUEST, unit="cycles")
STEP_TEST = (
    SURVIVED,
    FIRST_STEP,
    LAST_STEP,
    Role("steps", "steps|blocks", _NUMBER_OF),
    _CYCLES_OF_A_STEP("cycles_per_step", names="(cycles|n) per (step|block)"),
    _CYCLES_OF_A_STEP(
        "cycles_in_last_step", names="(cycles|n) (in |of |at )?(last|final) (step|block)"
    ),
)
# The stress of a group of tests. "Last" is German for a load.
TEST_STRESS = replace(STRESS, groups=True, names=f"last|tension|{_FATIGUE_LIMIT}")
LEVEL = replace(TEST_STRESS, keeps=("load",))
RUNOUT_LEVEL = replace(LEVEL, name="runout_MPa", keys=_ON_REQUEST, names=_ON_REQUEST, groups=False)

RATIO = Role("ratio", "r|ratio|spannungsverhaltnis|[応应]力比", "load|stress|value")
MEAN_STRESS = Role("mean_MPa", "mean|sm|mittelspannung|m", f"{_STRESS}|nominal", "MPa")
MIN_STRESS = replace(MEAN_STRESS, name="min_MPa", keys="min|minimum|smin|unterspannung")
LOADING = (RATIO, MEAN_STRESS, MIN_STRESS)

_DEFECT = f"defects?|inclusions?|pores?|flaws?|particles?|killer|critical|max|maximum|largest|{_OF}"
LENGTHS = "diameter|length|feret"
SIZE = Role(
    "size_um",
    f"sizes?|area|sqrtarea|{LENGTHS}|taille|tamano|dimensione|defektgrosse|(欠陥|介在物)?寸法"
    "|defects?|inclusions?|pores?",
    f"{_DEFECT}|sqrt|square|root|equivalent|murakami|defaut|defecto|difetto|measured",
    "µm",
    weak=f"{LENGTHS}|defects?|inclusions?|pores?",
    plausible=(1, 1e5),
    usual=(1, 5e3),
    spread=5,
    advice=f"For a column of areas give {table.column_option('area_um2')} instead.",
)
AREA = Role("area_um2", "area", f"{_DEFECT}|projected", "µm²", usual=(1, 2.5e7), spread=25)
IMAGE = Role("image", _ON_REQUEST)
_OF_A_SPHERE = f"{_DEFECT}|voids?|poren?|equivalent|equiv|eq|sphere|spherical|circle|3|d|3d"
DIAMETER = replace(
    SIZE,
    name="diameter_um",
    keys="(eq|equiv|equivalent)?diameter|esd|ecd|deq|durchmesser|diametre|diametro",
    fillers=_OF_A_SPHERE,
    weak="max|maximum",
    advice="",
)
RADIUS = replace(DIAMETER, name="radius_um", keys="(eq|equiv|equivalent)?radius")
VOLUME = Role("volume_um3", "volume(3d)?|vol|volumen|体積|体积", _OF_A_SPHERE, "µm³")
# In a scan, a column called "Pore" numbers the rows, and a diameter has a role of its own.
SCAN = (
    replace(
        SIZE,
        keys=SIZE.keys.removesuffix("|defects?|inclusions?|pores?").replace("diameter|", ""),
        weak="length|feret",
        advice="",
    ),
    AREA,
    DIAMETER,
    VOLUME,
    RADIUS,
    COUNT,
)
RISE = Role(
    "temperature_rise_K",
    "rise|delta|dt|deltat|theta|increase|increment|elevation|heating|echauffement",
    "temperature|temp|t|steady|state|stabili[sz]ed|mean|self",
    "K",
    usual=(0, 50),
)

# Columns that, when they vary, mean that the rows are not one sample.
MATERIAL = "material[ei]?|steel|alloy|grade|werkstoff|materiau|材料|材質"
BATCH = (
    "batch|lot|heat|melt|charge|series|group|condition|environment|treatment|orientation"
    "|direction|surface|finish|process|supplier|temperature|temp|loading|geometry|kt"
)
# Columns that only identify or describe a test. These words spare a question, and decide nothing.
BOOKKEEPING = (
    "id|name|no|nr|specimen|sample|coupon|probe|probeta|provino|eprouvette|serial|order|run|field"
    "|position|operator|tester|technician|engineer|by|prue?fer|operateur|operador|operatore|lab"
    "|date|datum|fecha|data|day|week|year|machine|maschine|rig|station|frequency|freq|frequenz"
    "|frequence|hz|khz|rpm|diameter|durchmesser|width|thickness|length"
    "|hardness|hv|hb|hrc|roughness|shift|side"
)
