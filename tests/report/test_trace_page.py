"""`arcwise trace`, and its page in a real browser."""

import random
from itertools import combinations, pairwise, product
from pathlib import Path

import pytest

import arcwise as aw
from arcwise.base.budget import Budget
from arcwise.cli.main import run
from arcwise.explain.trace.record import record
from arcwise.levels.registry import LEVELS
from arcwise.report.trace.board import board_of
from arcwise.report.trace.page import TracePage
from tests.support.paths import ROOT
from tests.support.random_networks import random_binary_network, random_network
from tests.support.sudoku import sudoku

QUEENS = str(ROOT / "examples" / "queens.toml")
MARKUP = ['<b>&"', "</script><script>document.title='x'</script>", "<!--<script>", "<img src=x>"]


@pytest.fixture(scope="module")
def tab(browser):
    """One page for all the tests, and what went wrong in it."""
    page, faults = browser.new_page(), []
    page.set_default_timeout(10_000)
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda sent: sent.is_navigation_request() or faults.append(sent.url))
    yield page, faults
    page.close()


@pytest.fixture
def show(tab, tmp_path):
    """Opens the page of a run. No test may cause an error, or a request for anything else."""
    (page, faults), path = tab, tmp_path / "page.html"
    faults.clear()
    page.set_viewport_size({"width": 1024, "height": 768})

    def opened(net, level="arc", algorithm="auto", steps=3000, **options):
        recording = record(net._model, level, Budget(), steps, algorithm, **options)
        path.write_text(TracePage(recording, level, MARKUP[0]).html(), encoding="utf-8")
        page.goto(path.as_uri())
        return page

    yield opened
    assert faults == [] and page.url.startswith(path.as_uri())


def chain(names="xyz", values=(1, 2, 3)):
    net = aw.Network()
    xs = [net.var(name, values) for name in names]
    rising = [(a, b) for i, a in enumerate(values) for b in values[i + 1 :]]
    for x, y in pairwise(xs):
        net.add(aw.table([x, y], rising), name=f"{x.name} before {y.name}")
    return net


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
    return page.inner_text("#position")


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def left(page):
    return page.evaluate("""() => [...document.querySelectorAll("#domains .variable")].map(
        (row) => [...row.querySelectorAll(".value.left")].map((chip) => chip.textContent))""")


def test_a_step_shows_its_removal_diagram_and_queue(show):
    page = show(chain())
    assert press(page, *["ArrowRight"] * 4) == "4 / 6"
    assert page.inner_text("#title") == "Revise y against z"
    assert page.inner_text("#outcome") == "y loses 3: no value left of z goes with it."
    assert left(page) == [["1", "2"], ["2"], ["1", "2", "3"]]
    assert texts(page, "#queues .item") == ["y → z", "z → y", "x → y"]
    assert texts(page, "#queues .joined") == ["x → y"]
    assert texts(page, "#diagram .dot.going") == ["3"]
    assert page.locator("#diagram .link").count() == 1  # only y = 2 with z = 3
    assert page.locator("#graph .edge.active").count() == 1


def test_a_triangle_shows_the_pairs_that_go(show):
    page = show(aw.read(QUEENS), "path")
    press(page, "n")
    assert page.inner_text("#outcome").startswith(
        "(a = 1, b = 3), (a = 4, b = 2) go: no value of c"
    )
    assert page.locator("#diagram .link.going").count() == 2
    assert page.locator("#diagram .link.followed").count() == 3  # c = 2 or 4; and c = 1
    press(page, "End")
    assert left(page) == [["2", "3"], ["1", "4"], ["1", "4"], ["2", "3"]]


def test_the_buttons_and_the_scrubber(show):
    page = show(chain())
    page.click("#last")
    for button, position in ("back", 6), ("back", 5), ("first", 0), ("removal", 2), ("next", 3):
        page.click(f"#{button}")
        assert page.inner_text("#position") == f"{position} / 6"
    page.fill("#scrubber", "1")
    assert page.inner_text("#title") == "Fill the queue"
    assert left(page) == [["1", "2", "3"]] * 3
    page.select_option("#speed", label="Fastest")
    page.click("#play")
    page.wait_for_selector("#verdict:has-text('The run removed 6 values.')")
    assert page.inner_text("#play") == "Play"


def test_everything_works_by_keyboard(show):
    page = show(chain())
    assert press(page, "ArrowLeft") == "0 / 6"
    assert press(page, "n", "n", "p") == "2 / 6"
    assert press(page, "Home", "PageDown") == "1 / 6"
    press(page, "Space")
    assert page.inner_text("#play") == "Pause"
    press(page, "Space")
    assert page.inner_text("#play") == "Play"
    assert press(page, "End", "ArrowRight") == "End"
    assert press(page, "Tab", "Tab", "ArrowDown", "ArrowRight", "ArrowRight", "Enter") == "End"
    assert "y = 3 went in step 4" in page.inner_text("#why")
    assert press(page, "Tab", "Tab", "Enter") == "4 / 6"
    press(page, "Escape")
    assert page.is_hidden("#why")
    assert page.evaluate("document.activeElement.ariaLabel") == "y = 3, removed"


def test_a_click_leads_back_through_the_lost_supports(show):
    page = show(chain())
    page.click("[aria-label='x = 2']")
    assert "It goes in step 6" in page.inner_text("#why")
    press(page, "End")
    assert "x = 2 went in step 6" in page.inner_text("#why")
    page.click("#answer button:text('y = 3')")
    assert "It never had a support in z." in page.inner_text("#why")


@pytest.mark.parametrize(("level", "algorithm"), [("arc", "ac4"), ("path", "sdc2")])
def test_markup_stays_text(show, level, algorithm):
    page = show(chain(MARKUP[:3], MARKUP), level, algorithm)
    page.locator("#domains .value").nth(3).click()
    press(page, "n")
    assert texts(page, "#domains .name") == MARKUP[:3]
    assert MARKUP[0] in page.inner_text("#title") and MARKUP[1] + " " in page.inner_text("#story")
    assert MARKUP[0] in page.inner_text("#rules") and MARKUP[3] in page.inner_text("#why")
    assert MARKUP[0] in page.inner_text("#queues") and MARKUP[0] in page.text_content("#graph")
    assert page.title() == f"{level}: {MARKUP[0]}"
    assert page.locator("b, img").count() == 0 and page.locator("script").count() == 2


def test_the_policy_allows_only_the_pages_own_style_and_script(show):
    policy = show(chain()).get_attribute("meta[http-equiv]", "content")
    sources = dict(part.split(maxsplit=1) for part in policy.split("; "))
    assert sources["default-src"] == "'none'"
    assert all(each == "'none'" or each.startswith("'sha256-") for each in sources.values())


@pytest.mark.long
@pytest.mark.parametrize("level", LEVELS)
def test_every_step_can_be_shown_and_the_last_is_the_closure(show, level):
    options = {"k": 3} if level == "k" else {}
    for make in [random_network] if level == "node" else [random_binary_network, random_network]:
        nets = (make(random.Random(seed)) for seed in range(200))
        closures = ((net, net.enforce(level, **options)) for net in nets)
        net, closure = next(each for each in closures if each[1].consistent and each[1].changed)
        page = show(net, level, **options)
        page.evaluate("""() => {
            const next = document.getElementById("next");
            while (next.ariaDisabled === "false") next.click();
            for (const chip of document.querySelectorAll("#domains .value")) chip.click();
        }""")
        assert left(page) == [list(map(str, domain)) for domain in closure.domains.values()]


def test_a_wide_domain_is_text(show):
    net = aw.Network()
    net.add(net.var("x", range(10**9)) + 5 < net.var("y", range(1000)))
    page = show(net)
    press(page, "End")
    assert texts(page, "#domains .value") == ["0..993", "6..999"]
    page.locator("#domains .value").first.click()
    assert "step 1 removes 994..999999999" in page.inner_text("#why")


def test_an_array_is_a_board(show):
    net = aw.Network()
    cells = net.vars("c", (2, 2), range(2))
    net.add([cells[0][0] == 1, *map(aw.all_different, [*cells, *zip(*cells, strict=True)])])
    page = show(net)
    press(page, "End")
    assert page.is_visible(".board") and left(page) == [["1"], ["0"], ["0"], ["1"]]


def test_too_much_is_cut_with_a_notice(show):
    page = show(chain([f"v{i}" for i in range(400)], range(30)), steps=20)
    assert "cut after 20 steps: raise --steps" in page.inner_text("#notices")
    assert "150 of the 400 variables" in page.inner_text("#notices")
    assert press(page, "End", "ArrowLeft") == "20 / 20"
    press(page, "End")
    assert "not finished" in page.inner_text("#verdict")
    assert page.locator("#queues .gap").count() == 1


def click_at(page, selector):
    """On whatever lies on top at the middle of an element, as a finger does."""
    box = page.locator(selector).bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def test_a_sudoku_can_be_followed(show):
    page = show(sudoku())
    assert texts(page, ".board .number") == list("012345678") * 2
    assert page.locator(".board .box").count() == 9
    press(page, "End")
    click_at(page, "[aria-label='c[0][2] = 4']")
    assert page.inner_text("#answer").startswith("c[0][2] = 4 is the only value left")
    assert page.evaluate("""() => [...document.querySelectorAll(".board .left")].every((digit) => {
        const { x, y, width } = digit.getBoundingClientRect();
        const onTop = (at) => document.elementFromPoint(x + at * width, y + at * width);
        return [0.2, 0.5, 0.8].every((at) => onTop(at) === digit);
    })""")
    page.click("#losses button:text-is('7')")
    assert "(Filter with “row 0”): c[0][4] holds 7." in page.inner_text("#answer")

    press(page, "Escape", "/", "Tab", "ArrowDown", "ArrowDown", "ArrowRight", "ArrowUp", "Enter")
    assert page.inner_text("#followed") == "c[1][1]"
    press(page, "Escape", "/", *"c[7][1]", "Enter")
    assert page.inner_text("#followed") == "c[7][1]"
    press(page, "/", *"box 4", "ArrowDown", "Enter")
    assert page.inner_text("#title") == "Filter with “box 4”"
    press(page, "/", *"nope")
    assert page.inner_text("#found") == "No variable or step matches."


@pytest.mark.parametrize("side", [4, 6])
def test_boxes_are_drawn_only_where_the_rules_have_them(side):
    cells = {f"s[{r},{c}]": (r - 1, c - 1) for r, c in product(range(1, side + 1), repeat=2)}
    net = aw.Network()
    xs = {name: net.var(name, range(side)) for name in cells}

    def box(*groups):
        for group, (x, y) in product(groups, combinations(xs, 2)):
            if group(*cells[x]) == group(*cells[y]):
                net.add(xs[x] != xs[y])
        board = board_of(list(xs), net._model.constraints)
        assert board["rows"] == list(range(1, side + 1)) and board["cells"][0] == (0, 0)
        return board["box"]

    assert box(lambda r, c: r, lambda r, c: c) is None
    assert box(lambda r, c: (r // 2, c // (side // 2))) == (2, side // 2)


def test_one_variable_can_be_stepped_through(show):
    page = show(chain())
    page.click("#graph .node:has-text('z')")
    assert texts(page, "#losses li") == ["step 5 removes 1, 2: no value left of y goes with them. "]
    page.click("#domains .name:text('x')")
    page.click("#only")
    assert [press(page, "ArrowRight") for _ in range(3)] == ["2 / 6", "6 / 6", "End"]
    assert [press(page, key) for key in ("p", "ArrowLeft")] == ["6 / 6", "2 / 6"]
    assert press(page, "Escape", "ArrowRight") == "3 / 6"


#: Follows each link to a pair, and gives its text, the caption, and the ends of the marked line.
PAIR_LINKS = """(selector) => {
    const all = (selector) => [...document.querySelectorAll(selector)];
    const seen = [];
    for (const chip of all("#domains .value")) {
        document.getElementById("last").click();
        chip.click();
        for (let i = 0; i < all(selector).length; i++) {
            const link = all(selector)[i];
            const support = link.previousSibling?.textContent.match(/(.*) \\(the pair went/);
            const pair = support ? [chip.ariaLabel.split(",")[0], support[1]]
                : link.textContent.match(/^\\((.*), (.*)\\)$/)?.slice(1);
            if (!pair) continue;
            link.click();
            seen.push([pair, all("#caption")[0].textContent, all("#diagram .chosen").length]);
            document.getElementById("last").click();
        }
        if (seen.length > 12) break;
    }
    return seen;
}"""


@pytest.mark.parametrize(
    ("algorithm", "links"), [("pc2", "#answer button"), ("sdc2", "#losses button")]
)
def test_a_link_to_a_pair_shows_that_pair(show, algorithm, links):
    seen = show(aw.read(QUEENS), "path", algorithm).evaluate(PAIR_LINKS, links)
    assert len(seen) > 5
    for pair, caption, marked in seen:
        assert all(setting in caption for setting in pair) and marked == 1


def test_a_used_control_does_not_keep_the_keys(show):
    page = show(chain())
    page.focus("#speed")
    page.select_option("#speed", label="Slow")
    assert press(page, "ArrowDown", "ArrowRight") == "1 / 6"
    page.focus("#speed")
    assert press(page, "ArrowRight") == "2 / 6" and page.input_value("#speed") == "2500"
    page.click("#back")
    assert press(page, "Space") == "2 / 6" and page.inner_text("#play") == "Pause"


def test_reload_and_back_keep_the_view(show):
    page = show(chain())
    page.click("#domains .name:text('x')")
    press(page, "n", "n")
    page.reload()
    assert press(page) == "3 / 6" and page.inner_text("#followed") == "x"
    page.click("#losses button:text('step 6')")
    assert press(page) == "6 / 6"
    page.go_back()
    page.wait_for_selector("#position:text('3 / 6')")
    page.goto(page.url.split("#")[0] + "#step=99&variable=7&value=x&only&pair=1")
    page.wait_for_selector("#position:text('End')")
    assert page.is_hidden("#why")


def test_the_end_is_at_rest(show):
    page = show(chain())
    press(page, "End")
    assert page.inner_text("#title") == "The run is finished"
    assert page.locator(".going, .losing, .first, .second, .active, .taken").count() == 0


def pigeons():
    net = aw.Network()
    net.add(aw.all_different([net.var(name, [1, 2]) for name in "abc"]))
    return net


def test_an_impossible_all_different_counts_its_values(show):
    page = show(pigeons())
    for key in "ArrowRight", "End":
        press(page, key)
        assert "3 variables (a, b and c) share only 2 values (1 and 2)" in page.inner_text("#story")


def wordy():
    ends = "north_inlet", "north_outlet", "south_inlet", "south_outlet"
    values = [f"operating_mode_of_the_cooling_pump_{end}" for end in "abcde"]
    return chain([f"temperature_of_the_reactor_vessel_{end}" for end in ends], values)


#: At some of the steps: what sticks out of the window or its panel, and text that is cut.
FAULTS = """() => {
    const all = (selector) => [...document.querySelectorAll(selector)];
    const [faults, scrubber] = [new Set(), document.getElementById("scrubber")];
    for (const share of [0, 0.3, 0.35, 0.55, 1]) {
        scrubber.value = Math.round(share * scrubber.max);
        scrubber.dispatchEvent(new Event("input"));
        if (share === 0.55) all("#domains .value")[0].click();
        if (document.documentElement.scrollWidth > innerWidth) faults.add("the page is too wide");
        for (const each of all("#story, .panel, #domains, #rules, #why-body, .queue ol, .column")) {
            const mayScroll = each.matches("#diagram-panel, #domains:has(.rows), #why-body");
            if (each.scrollWidth > each.clientWidth + 1) faults.add(`wide: ${each.id}`);
            if (each.scrollHeight > each.clientHeight + 1 && !mayScroll)
                faults.add(`cut: ${each.id}`);
        }
        for (const each of all("footer > *, #search")) {
            const { left, right, bottom } = each.getBoundingClientRect();
            if (left < 0 || right > innerWidth || bottom > innerHeight)
                faults.add(`off: ${each.id}`);
        }
        for (const text of all("svg text")) {
            const own = text.getBoundingClientRect();
            const frame = text.closest("svg").getBoundingClientRect();
            if (own.width && (own.left < frame.left || own.right > frame.right))
                faults.add(text.textContent);
            if (text.getBBox().width > text.previousSibling.getBBox().width)
                faults.add(`spills: ${text.textContent}`);
        }
    }
    return [...faults];
}"""


@pytest.mark.parametrize(
    ("make", "level", "steps"),
    [
        (chain, "arc", 3000),
        (lambda: aw.read(QUEENS), "path", 3000),
        (sudoku, "arc", 3000),
        (wordy, "path", 3000),
        (pigeons, "arc", 3000),
        (wordy, "arc", 5),
        (lambda: chain(["反应堆容器温度传感器北", "W" * 12], ["WWW", "M" * 9]), "arc", 3000),
    ],
    ids="three queens sudoku long-names no-queue cut wide-letters".split(),
)
def test_nothing_overflows_or_is_cut(show, make, level, steps):
    page = show(make(), level, steps=steps)
    for width, height in (1024, 768), (390, 844):
        page.set_viewport_size({"width": width, "height": height})
        assert page.evaluate(FAULTS) == [], width


def test_long_names_get_different_labels(show):
    page = show(wordy())
    press(page, "n")
    ends = ["…north_inlet", "…north_outlet", "…south_inlet", "…south_outlet"]
    assert texts(page, "#graph .node text") == ends
    assert len(set(texts(page, "#diagram .dot text"))) == 5
    names = [f"{a}{'-' * 70}{b}{'-' * 30}{c}" for a, b, c in product("ab", repeat=3)]
    page = show(chain(names))
    assert len(set(texts(page, "#graph .node text"))) == 8
    assert texts(page, "#domains .name") == names


def test_an_arc_points_the_right_way_between_hebrew_names(show):
    page = show(chain(["אב", "גד"]))
    press(page, "ArrowRight", "ArrowRight")
    parts = page.locator("#queues .taken bdi").all()
    assert [part.inner_text().strip() for part in parts] == ["אב", "→", "גד"]
    assert parts[0].bounding_box()["x"] < parts[2].bounding_box()["x"]


def test_a_link_in_an_answer_keeps_the_focus_while_stepping(show):
    page = show(chain())
    page.click("[aria-label='x = 2']")
    page.focus("#answer button")
    assert press(page, "ArrowRight", "Enter") == "6 / 6"


def test_an_empty_network(show):
    page = show(aw.Network())
    assert press(page, "Space", "n", "End") == "End"
    assert page.inner_text("#verdict") == "The run removed nothing."


@pytest.mark.parametrize(
    ("arguments", "status", "printed"),
    [
        ("-o p.html --level path", 0, "The run removed 8 values and 32 pairs."),
        ("-o p.html --level k -k 3", 0, "The run removed 8 values"),
        ("-o p.html --level directional-arc --order d,c,b,a", 0, "Wrote 6 steps to p.html."),
        ("-o p.html --steps 5", 0, "cut after 5 steps"),
        ("-o p.html --time-limit 0", 3, "time limit"),
        ("-o p.html --algorithm pc2", 2, "that is for 'path'"),
        ("-o model.toml", 2, "end the name in .html"),
        ("-o missing/p.html", 2, "cannot be written"),
        ("", 2, "--output"),
    ],
)
def test_the_command(arguments, status, printed, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert run(["trace", QUEENS, *arguments.split()]) == status
    assert printed in "".join(capsys.readouterr())
    assert [path.name for path in tmp_path.iterdir()] == ([] if status else ["p.html"])
    if not status:
        assert str(Path(QUEENS).parent) not in Path("p.html").read_text(encoding="utf-8")
