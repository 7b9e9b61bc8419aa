"""Programs as python-constraint's users write them. Each takes the module and returns a count."""

from itertools import combinations, islice

HARD_SUDOKU = "8..........36......7..9.2...5...7.......457.....1...3...1....68..85...1..9....4.."


def _queens(c, n):
    problem = c.Problem()
    problem.addVariables(range(n), range(n))
    for i, j in combinations(range(n), 2):
        problem.addConstraint(lambda a, b, i=i, j=j: abs(a - b) != abs(i - j) and a != b, (i, j))
    return problem


def _sudoku(c, different):
    problem = c.Problem()
    for cell, given in enumerate(HARD_SUDOKU):
        problem.addVariable(cell, range(1, 10) if given == "." else [int(given)])
    for k in range(9):
        corner = k // 3 * 27 + k % 3 * 3
        problem.addConstraint(different(), [9 * k + i for i in range(9)])
        problem.addConstraint(different(), [9 * i + k for i in range(9)])
        problem.addConstraint(different(), [corner + i // 3 * 9 + i % 3 for i in range(9)])
    return problem


def all_10_queens(c):
    return len(_queens(c, 10).getSolutions())


def all_of_a_hard_sudoku(c):
    return len(_sudoku(c, c.AllDifferentConstraint).getSolutions())


def all_magic_squares(c):
    problem = c.Problem()
    problem.addVariables(range(16), range(1, 17))
    problem.addConstraint(c.AllDifferentConstraint(), range(16))
    lines = [range(0, 16, 5), range(3, 13, 3)]
    lines += [range(4 * k, 4 * k + 4) for k in range(4)] + [range(k, 16, 4) for k in range(4)]
    for line in lines:
        problem.addConstraint(c.ExactSumConstraint(34), list(line))
    return len(problem.getSolutions())


def tiny_lambda(c):
    problem = c.Problem()
    problem.addVariables("ab", range(1, 7))
    problem.addConstraint(lambda a, b: a * 2 == b, "ab")
    return len(problem.getSolutions())


def tiny_strings(c):
    problem = c.Problem()
    problem.addVariables("abc", range(1, 7))
    problem.addConstraint(["a + b == c", "a < b", "a * b <= 8"])
    return len(problem.getSolutions())


def tiny_built_ins(c):
    problem = c.Problem()
    problem.addVariables("abc", range(1, 5))
    problem.addConstraint(c.AllDifferentConstraint())
    problem.addConstraint(c.ExactSumConstraint(7))
    return len(problem.getSolutions())


def all_6_queens(c):
    return len(_queens(c, 6).getSolutions())


def one_of_8_queens(c):
    return int(bool(_queens(c, 8).getSolution()))


def one_of_25_queens(c):
    return int(bool(_queens(c, 25).getSolution()))


def _grid(c):
    problem = c.Problem()
    problem.addVariables([(i, j) for i in range(15) for j in range(15)], ["red", "green", "blue"])
    for i in range(15):
        for j in range(14):
            problem.addConstraint(lambda a, b: a != b, [(i, j), (i, j + 1)])
            problem.addConstraint(lambda a, b: a != b, [(j, i), (j + 1, i)])
    return problem


def one_colouring_of_a_grid(c):
    return int(bool(_grid(c).getSolution()))


def ten_colourings_of_a_grid(c):
    return len(list(islice(_grid(c).getSolutionIter(), 10)))


def one_pair_of_large_domains(c):
    problem = c.Problem()
    problem.addVariables("ab", range(2000))
    problem.addConstraint(lambda a, b: a + 2 * b == 2000, "ab")
    return int(bool(problem.getSolution()))


def one_of_a_wide_function(c):
    problem = c.Problem()
    problem.addVariables(range(20), range(10))
    problem.addConstraint(lambda *digits: sum(digits) == 140)
    return int(bool(problem.getSolution()))


def all_of_a_wide_function(c):
    problem = c.Problem()
    problem.addVariables("twofur", range(10))
    problem.addConstraint(c.AllDifferentConstraint())
    problem.addConstraint(c.NotInSetConstraint([0]), "tf")
    problem.addConstraint(
        lambda t, w, o, f, u, r: 2 * (100 * t + 10 * w + o) == 1000 * f + 100 * o + 10 * u + r,
        "twofur",
    )
    return len(problem.getSolutions())


def _costly(*values):
    return (sum(i * i for i in range(3000)) + sum(values)) % 7 == 0


def one_of_a_costly_function(c):
    problem = c.Problem()
    problem.addVariables("abc", range(40))
    problem.addConstraint(_costly, "ab")
    problem.addConstraint(_costly, "abc")
    return int(bool(problem.getSolution()))


def all_of_a_costly_function(c):
    problem = c.Problem()
    problem.addVariables("abc", range(40))
    problem.addConstraint(lambda a, b: a == b + 1, "ab")
    problem.addConstraint(lambda b, c: b == c + 1, "bc")
    problem.addConstraint(_costly, "abc")
    return len(problem.getSolutions())


def all_of_an_own_class(c):
    class Increasing(c.Constraint):
        def __call__(self, variables, domains, assignments, forwardcheck=False):
            values = [assignments[name] for name in variables if name in assignments]
            return all(values[i] < values[i + 1] for i in range(len(values) - 1))

    problem = c.Problem()
    problem.addVariables(range(6), range(14))
    problem.addConstraint(Increasing())
    return len(problem.getSolutions())


def all_with_lists_as_values(c):
    problem = c.Problem()
    problem.addVariables("abcd", [[i] for i in range(12)])
    problem.addConstraint(lambda a, b, c, d: a < b < c < d)
    return len(problem.getSolutions())


def all_of_a_large_product(c):
    problem = c.Problem()
    problem.addVariables("abcdefgh", [2**i for i in range(11)])
    problem.addConstraint("a * b * c * d * e * f * g * h <= 32")
    return len(problem.getSolutions())


def all_of_a_sum_of_floats(c):
    coins = [0.01, 0.05, 0.1, 0.5, 1.0]
    problem = c.Problem()
    for coin in coins:
        problem.addVariable(coin, range(int(2 / coin) + 1))
    problem.addConstraint(c.ExactSumConstraint(2.0, coins), coins)
    problem.addConstraint(c.ExactSumConstraint(30))
    return len(problem.getSolutions())


def all_with_no_constraint(c):
    problem = c.Problem()
    problem.addVariables(range(5), range(10))
    return len(problem.getSolutions())


PROGRAMS = {
    name: program
    for name, program in globals().items()
    if name.startswith(("all_", "one_", "ten_", "tiny_"))
}
