"""A check refuses every function that is one small change from its solution, unless it is right."""

import ast
import re
from copy import deepcopy

import pytest

from fragkit.course.answers import ANSWERS
from fragkit.course.exercises import try_function

POSITIVE = "it is never negative"
RISING = "it already rises"
SIGN = "the sign is lost in a square or an absolute value"
ORDER = "the order does not matter there"
CONVERTED = "NumPy converts the list itself"
# For each exercise, a pattern in the changed line, and why such a mutant is still right.
EQUIVALENT = {
    "accurate_sa": {
        r"abs\((dt|period|step|omega|times)\)": POSITIVE,
        r"sort\(times\)": RISING,
        r", -ground\)|-finer|\(-omega\) \*\*": SIGN,
        r"min\(period / 50, dt\)": ORDER,
        r"len\((ground\[::-1\]|ground [+-] 1|-ground|(abs|np.sort)\(ground\))\)": "the same length",
        r"times\[1:\]\[-1\]": "the same last entry",
        r"period / (49|51)": "one step in fifty moves the peak far less than the tolerance",
        r"times\[:-1\]\[-1\]|times\[-2\]|finer\[:-1\]|\(times \+ 1\)\[-1\]": (
            "the question leaves open where the run ends, and the solution itself ends a step early"
        ),
    },
    "significant_duration": {
        r"abs\((dt|running|start|end)\)": POSITIVE,
        r"sort\(running\)": RISING,
        r"(\(-ground\)|abs\(ground\)) \*\*": SIGN,
        r"ground\[::-1\]": "5% and 95% change places, and are as far apart",
        r"\]\) [+-] 1$": "both ends move together",
        r"(start|end) [+-] 1|(ground|running)\[(1:|:-1|-2)\]": "the nearest sample is close enough",
    },
    "dissipated_energy": {
        r"abs\((u_y|omega|traveled)\)": POSITIVE,
        r"\(-omega\) \*\*|abs\(u_p - moved_to\)": SIGN,
        r"min\(u \+ u_y, max|max\(u - u_y, u_p\)": ORDER,
    },
    "first_crossing": {
        r"abs\((limit|n|share)\)": POSITIVE,
        r"sort\(levels\)": RISING,
        r"len\((peaks|levels\[::-1\])\)": "the same length",
        r"\[:-1\]\[n - 1\]": "the entry before another is never the last",
        r"range\(0, ": "the question says that the first peak is below the limit",
    },
    "annual_loss": {
        r"abs\((going_further|ending)\)": POSITIVE,
        r"sort\(ratios\)": "a worse state never costs less",
        r"= reaching - going": CONVERTED,
    },
    "counted_reliability": {
        r"abs\((probabilities|largest_so_far|limit)\)": POSITIVE,
        r"sort\(largest_so_far\)": RISING,
        r"abs\((-paths|abs\(paths\))\)": SIGN,
    },
    "largest_story_drift": {
        r"abs\(heights\)": POSITIVE,
        r"-floors|abs\((-sways|abs\(sways\))\)": SIGN,
        r"sort\(sways\)": ORDER,
    },
    "energy_of_a_hinge": {
        r"abs\((energy|k1|k2|turn|strength)\)": POSITIVE,
        r"abs\((-trial|abs\(trial\))\)": SIGN,
        r"-k1 \* u|k1 \* -u": "the mirrored path dissipates as much",
        r"max\(0, abs": ORDER,
    },
    "shared_support": {
        r"abs\((offsite|support|survives|all_fail)\)": POSITIVE,
        r"trains?\[::-1\]|sort\(trains?\)": ORDER,
    },
    "bilinear_increment": {
        r"abs\((mu|elastic|area|ultimate|reached|hardening)\)": POSITIVE,
        r"\(1 - mu\) \*\*": SIGN,
        r"^return reached$": "the ultimate strain is beyond yield, so only `reached` can be below it",
        r"mu < 1": "both branches give 1 at the yield point",
    },
    "interval_of_an_endless_town": {
        r"abs\((share|median|beta_own|beta_record|estimate|factor)\)": POSITIVE,
    },
    "level_from_poes": {
        r"abs\((years|return_period|rates)\)": POSITIVE,
        r"sort\(levels\)": RISING,
    },
    "roof_limit": {
        r"abs\((drift|drifts|floors)\)": POSITIVE,
        r"sort\((shape|floors)\)": RISING,
        r"drifts\[::-1\]\.max|sort\(drifts\)": ORDER,
        r"shape\]\) [+-] 1|floors [+-] 1": "moving the ground and all floors leaves the drifts",
        r"/ heights$": CONVERTED,
    },
    "governing_magnitude": {
        r"abs\((magnitudes|rates|medians|sigmas|level|exceeding|shares)\)": POSITIVE,
        r"= -rates|sigmas\) - 1\)$": "the sign cancels when the terms are divided by their sum",
        r"(exceeding\[::-1\]|sort\(exceeding\))\.sum": ORDER,
    },
    "mean_loss": {
        r"abs\((repairs|residuals|collapses|replacement|demolished|limited|standing)\)": POSITIVE,
        r"minimum\(replacement, repairs\)|(standing\[::-1\]|sort\(standing\))\.sum": ORDER,
        r"\+ (demolished\[::-1\]|np.sort\(demolished\)) \* replacement": ORDER,
        r"len\((demolished|limited|residuals|standing)\)": "the same length",
        r"len\((repairs\[::-1\]|repairs [+-] 1|-repairs|np.sort\(repairs\))\)": "the same length",
    },
    "mean_damaged": {
        r"abs\((buildings|pgas|deviations|median|beta|total|probabilities)\)": POSITIVE,
        r"\(-(beta|deviations)\) \*\*": SIGN,
    },
}

OPERATORS = {
    ast.Add: [ast.Sub, ast.Mult],
    ast.Sub: [ast.Add, ast.Div],
    ast.Mult: [ast.Div, ast.Add],
    ast.Div: [ast.Mult, ast.FloorDiv, ast.Sub],
    ast.Pow: [ast.Mult],
    ast.MatMult: [ast.Mult],
}
COMPARISONS = [ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.Eq, ast.NotEq]
CONFUSED = [
    {"min", "max"},
    {"max", "sum", "mean"},
    {"maximum", "minimum"},
    {"log", "log10", "log1p"},
    {"exp", "expm1"},
    {"cumsum", "cumprod"},
    {"ppf", "cdf"},
]


@pytest.mark.slow
def test_only_equivalent_mutants_pass(name, solutions, defined):
    build, tried = ANSWERS[name](), mutants(solutions[name][0])
    passing = [
        line for line, source in tried if try_function(defined(source), build).status == "right"
    ]
    assert len(tried) - len(passing) > 50
    assert [line for line in passing if not re.search("|".join(EQUIVALENT[name]), line)] == []
    assert [
        each for each in EQUIVALENT[name] if not any(re.search(each, line) for line in passing)
    ] == []


def mutants(source):
    """Pairs of the one line that changed, and the whole changed source."""
    tree = ast.parse(source)
    lines = ast.unparse(tree).splitlines()
    function = tree.body[-1]
    names = set(local_names(function))
    found = {}
    for holder, key in list(places(function)):
        node = holder[key]
        for change in list(changes(node, names)):
            holder[key] = change
            changed = ast.unparse(tree)
            pairs = zip(lines, changed.splitlines(), strict=True)
            found[changed] = "".join(new.strip() for old, new in pairs if new != old)
        holder[key] = node
    return [(line, changed) for changed, line in found.items() if line]


def local_names(function):
    for node in ast.walk(function):
        match node:
            case ast.arg(name) | ast.Name(name, ast.Store()):
                yield name


def places(tree):
    """Where each node is held, as a list and an index, or as a node's fields and a name."""
    for parent in ast.walk(tree):
        for field, value in ast.iter_fields(parent):
            if isinstance(value, list):
                yield from ((value, index) for index in range(len(value)))
            else:
                yield vars(parent), field


def changes(node, names):
    def but(**fields):
        changed = deepcopy(node)
        vars(changed).update(fields)
        return changed

    def written(*forms):
        return [ast.parse(form.format(f"({ast.unparse(node)})")).body[0].value for form in forms]

    def confused(name):
        return sorted({other for group in CONFUSED if name in group for other in group} - {name})

    match node:
        case ast.BinOp(left, op, right):
            yield from (but(op=other()) for other in OPERATORS[type(op)])
            yield from (left, right)
            if isinstance(op, ast.Sub | ast.Div):
                yield but(left=right, right=left)
        case ast.AugAssign(target, op, value):
            yield from (but(op=other()) for other in OPERATORS[type(op)])
            yield ast.Assign([target], value, lineno=0)
        case ast.Compare():
            yield from (but(ops=[other()]) for other in COMPARISONS)
        case ast.UnaryOp(operand=operand):
            yield operand
        case ast.Constant(int(value)):
            yield from written(*map(str, (value + 1, value - 1, value // 2)))
        case ast.Constant(float(value)):
            yield from written(*map(str, (value + 0.01, value - 0.01, value + 1)))
        case ast.Call(args=arguments):
            yield from arguments
            yield from written("{} + 1", "{} - 1")
            yield from (but(keywords=[]), but(args=arguments[::-1]))
        case ast.Attribute(attr=name):
            yield from (but(attr=other) for other in confused(name))
        case ast.Name(name, ast.Load()) if name in names:
            yield from written("{}[1:]", "{}[:-1]", "{}[::-1]", "{}[0]", "{}[-1]", "np.sort({})")
            yield from written("{} + 1", "{} - 1", "-{}", "abs({})", *sorted(names - {name}))
        case ast.Name(name, ast.Load()):
            yield from written(*confused(name))
