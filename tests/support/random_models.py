"""Seeded random models that mix every declared constraint with every operator."""

import random
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace

import arcwise as aw
from arcwise.model.bounds import fits_engine
from arcwise.model.constraint import constraint_of
from arcwise.model.domain import BOOLEAN, OTHER
from arcwise.model.expression import COMPARISONS, Holds, as_expression, operation
from tests.support.declarations import arithmetic, basic, counting, mixed_only, scheduling
from tests.support.random_networks import random_condition, random_domain, random_term

MODULES = arithmetic, counting, basic, scheduling, mixed_only
DECLARATIONS = {name: each for module in MODULES for name, each in module.DECLARATIONS.items()}
NAMES = list(DECLARATIONS)


@cache
def operand_kind(name):
    rng = random.Random(0)
    values = [value for _ in range(20) for value in DECLARATIONS[name].domain(rng)]
    if all(isinstance(value, bool) for value in values):
        return "conditions"
    if not all(isinstance(value, int) for value in values):
        return "anything"
    return "variables" if "table" in name or name == "conflicts" else "integers"


def integers(xs):
    return [x for x in xs if x.kind != OTHER]


def some_integer(rng, xs, depth=1):
    term = as_expression(random_term(rng, integers(xs), depth))
    return term if fits_engine(term) else rng.choice(integers(xs))


def some_literal(rng, xs):
    x = rng.choice(xs)
    literal = x if x.kind == BOOLEAN else x == rng.choice(list(x.domain))
    return ~literal if rng.random() < 0.5 else literal


def declared_constraint(rng, xs, name):
    declaration, kind = DECLARATIONS[name], operand_kind(name)
    if kind == "conditions":
        return declaration.build(rng, *(some_literal(rng, xs) for _ in range(declaration.arity)))
    pool = xs if kind == "anything" else integers(xs)
    operands = rng.sample(pool, min(len(pool), declaration.arity))
    operands += rng.choices(pool, k=declaration.arity - len(operands))
    for _ in range(rng.choice([0, 0, 0, 1, 1, 2])):
        other = rng.choice(pool) if kind == "variables" else some_integer(rng, xs)
        operands[rng.randrange(len(operands))] = other
    try:
        return declaration.build(rng, *operands)
    except aw.ModelError as error:
        if "cannot be negative" not in str(error):
            raise
        return declared_constraint(rng, xs, name)  # a constant was drawn for a length or demand


def fraction(rng, xs):
    a, b, c = (some_integer(rng, xs, rng.randint(0, 1)) for _ in range(3))
    left = rng.choice([a / b, a * 0.5 + b, aw.element([0.5, 2, -1.5], a)])
    return operation(rng.choice(sorted(COMPARISONS)), left, c)


def random_rule(rng, xs, depth, name=None):
    """A condition with `depth` levels of logic above its constraints, one of which is `name`."""
    if depth == 0:
        draw = rng.random()
        if name or draw < 0.35:
            return declared_constraint(rng, xs, name or rng.choice(NAMES))
        if draw < 0.6:
            return some_literal(rng, xs)
        return fraction(rng, xs) if draw < 0.67 else random_condition(rng, integers(xs), 1)
    a, b = rng.sample([random_rule(rng, xs, depth - 1, name), random_rule(rng, xs, 0)], 2)
    op = rng.choice("or or or and xor implies eq not holds if choice sum".split())
    if op == "if":
        return aw.if_then_else(*rng.sample([a, b, some_literal(rng, xs)], 3))
    if op == "choice":
        return aw.element([a, some_literal(rng, xs), b], some_integer(rng, xs, 0))
    if op == "sum":
        return a + 2 * b >= some_integer(rng, xs, 0)
    if op in ("not", "holds"):
        return ~a if op == "not" else Holds(a) | b
    return operation(op, a, b)


def holds_at(rule, point):
    return rule.judge()([point[x.name] for x in rule.scope])


def mostly_satisfiable(rng, xs, depth, name):
    """A rule, and values that satisfy it if a few draws find some."""
    for _ in range(2):
        term = random_rule(rng, xs, depth, name)
        rule = remembering(constraint_of(term))
        for _ in range(8):
            point = {x.name: rng.choice(list(x.domain)) for x in xs}
            if holds_at(rule, point):
                return term, point
    return term, point


def mostly_true(rng, xs, point, draws=3):
    """Few models would have solutions if their rules were not drawn to agree on a point."""
    for _ in range(draws):
        term = random_rule(rng, xs, 0)
        if holds_at(constraint_of(term), point):
            break
    return term


def small_variables(rng, net, declaration, room):
    """Mostly over the values that suit one constraint, with few enough tuples to try them all."""
    for i in range(max(2, min(declaration.arity + rng.randint(0, 1), 5))):
        draw = rng.random()
        values = random_domain(rng) if i == 0 or draw < 0.15 else declaration.domain(rng)
        values = [False, True] if draw > 0.9 else values
        most = min(room, 3 if declaration.arity > 3 else 5)
        values = values if len(values) <= most else rng.sample(values, most)
        room //= len(values)
        net.var(f"x{i}", values)
    return list(net.variables)


def small_formula(rng, net):
    domains = [[False, True]] * 8 + [[True], [False]]
    xs = [net.var(f"x{i}", rng.choice(domains)) for i in range(rng.randint(2, 6))]
    for _ in range(rng.randint(1, 3 * len(xs))):
        net.add(aw.clause([some_literal(rng, xs) for _ in range(rng.choice([1, 2, 3, 3, 3, 4]))]))
    return xs


def add_catalogue(rng, net, xs):
    lines = ["item,size,price,colour,stocked"]
    for item in rng.sample(rng.choice(["abc", [1, 2, 5]]), 3):
        cells = range(4), ["0.5", "1.10", "2"], ["red", "blue"], ["TRUE", "FALSE"]
        lines.append(",".join(map(str, [item, *map(rng.choice, cells)])))
    with TemporaryDirectory() as folder:
        Path(folder, "parts.csv").write_text("\n".join(lines) + "\n")
        part = net.catalogue("part", Path(folder, "parts.csv"))
    rules = [
        part["size"] != some_integer(rng, xs),
        part["price"] + part["size"] >= some_integer(rng, xs, 0),
        (part["colour"] == "red") | some_literal(rng, xs),
        part["stocked"] == some_literal(rng, xs),
    ]
    net.add(rng.sample(rules, rng.randint(1, 2)))


def small_model(rng):
    net, name, has_catalogue = aw.Network(), rng.choice(NAMES), rng.random() < 0.04
    if rng.random() < 0.04:
        xs = small_formula(rng, net)
    else:
        xs = small_variables(rng, net, DECLARATIONS[name], 24 if has_catalogue else 72)
        depth = rng.choice([0] * 10 + [1] * 4 + [2])
        first, point = mostly_satisfiable(rng, xs, depth, name)
        net.add(first)
        for _ in range(rng.choice([0, 0, 1, 1, 1, 2] if depth == 0 else [0, 0, 1])):
            net.add(mostly_true(rng, xs, point))
    if has_catalogue:
        add_catalogue(rng, net, xs)
    if rng.random() < 0.4:
        rng.choice([net.minimize, net.maximize])(some_integer(rng, xs, 2))
    for _ in range(rng.choice([0] * 12 + [1, 1, 2])):
        net.prefer(random_rule(rng, xs, 0), rng.randint(0, 4))
    return net


def remembering(rule):
    """As much of a constraint as `definitions` needs, which judges each tuple only once."""
    holds = cache(rule.judge())
    return SimpleNamespace(
        scope=rule.scope, expression=rule.expression, judge=lambda: lambda row: holds(tuple(row))
    )


def described(net):
    model = net._model
    lines = [f"{x.name} in {list(x.domain)}" for x in net.variables]
    lines += map(str, net.constraints)
    lines += [f"prefer {wish} with weight {wish.weight}" for wish in model.wishes]
    lines += [f"{'maximize' if x.maximize else 'minimize'} {x.term}" for x in model.objectives]
    return "\n".join(lines)
