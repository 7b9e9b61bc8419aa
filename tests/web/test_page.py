"""The page of `arcwise serve`, in a real browser against the real server."""

import json
from datetime import date

import pytest

import arcwise as aw
from tests.support.paths import ROOT

pytest.importorskip("starlette", reason="the extra `web` is not installed")
pytest.importorskip("uvicorn", reason="the extra `web` is not installed")

from starlette.applications import Starlette
from starlette.routing import Mount

from arcwise.web import app
from tests.support.serving import served

EXAMPLES = ROOT / "examples"
MARKUP = "<img src=x onerror=alert(1)>"
LONG = "AVeryLongNameWithNowhereToBreak" * 4
HUGE = 2**53 + 1
BOTH_WIDTHS = pytest.mark.parametrize("width", [1024, 390])
#: Lists what sticks out of the window or of its own box, sideways or by being clipped.
MISFITS = """() => [...document.querySelectorAll("html, body *")].filter((each) => {
    if (!each.checkVisibility() || each.matches(".unseen, input, option")) return false;
    const box = each.getBoundingClientRect(), style = getComputedStyle(each);
    const text = document.createRange();
    const spills = [...each.childNodes].some((node) => {
        text.selectNode(node);
        return node.nodeType === Node.TEXT_NODE && node.data.trim()
            && text.getBoundingClientRect().right > box.right + 1;
    });
    const clips = style.overflowX !== "visible" || each === document.documentElement;
    return box.left < 0 || box.right > innerWidth || spills
        || (clips && each.scrollWidth > each.clientWidth)
        || (style.overflowY === "hidden" && each.scrollHeight > each.clientHeight);
}).map((each) => each.outerHTML.slice(0, 120))"""

#: Playwright's own waiting backs off to half a second.
SETTLED = """async () => {
    for (const end = Date.now() + 60_000; document.body.ariaBusy !== "false"; ) {
        if (Date.now() > end) throw new Error("the page stays busy");
        await new Promise((resume) => setTimeout(resume, 5));
    }
}"""


def awkward():
    net = aw.Network()
    net.var("__proto__", [MARKUP, "constructor", LONG, ""])
    net.var(MARKUP, [None, (1, "é"), date(2030, 1, 2), 1.2345678901234567e20, HUGE])
    net.var("serial", range(HUGE - 1, HUGE + 5000))
    net.var("even", range(0, 100, 2))
    net.var("part", [f"part {i}" for i in range(3000)])
    net.add(net.bool_var(LONG) | (net.variable("__proto__") != LONG), name=MARKUP + LONG)
    return net


def unordered():
    net = aw.Network()
    net.var("Höhe", range(30, 0, -2))
    net.var("depth", range(3_000_000, 0, -1))
    net.var("floor", [*range(20, 30), *range(10)])
    net.var("square", [i * i for i in range(15)])
    net.var("twins", [1, "1", 2])
    return net


def large():
    net = aw.Network()
    switches = [net.bool_var(f"option number {i}") for i in range(6000)]
    net.add(~switches[0] | switches[-1])
    return net


def impossible():
    net = aw.Network()
    net.add(net.var("x", [1, 2]) > 2, name="too much")
    return net


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """One server, with each model under a prefix of its own."""
    odd_total = tmp_path_factory.mktemp("models") / "total.toml"
    odd_total.write_text('[variables]\nn = [1, 2, 3]\n[totals]\n"net `cost`" = "10 * n"\n')
    parts = odd_total.with_name("parts.toml")
    parts.with_suffix(".csv").write_text("id,kg\n" + "".join(f"{i},{i}\n" for i in range(1, 1100)))
    parts.write_text(
        '[variables]\npart = { catalogue = "parts.csv" }\n[constraints]\nlight = "part.kg < 1050"\n'
    )
    nets = {
        "parts": aw.read(parts),
        "shop": aw.read(EXAMPLES / "pc_shop" / "shop.toml"),
        "bicycle": aw.read(EXAMPLES / "bicycle.toml"),
        "laptop": aw.read(EXAMPLES / "laptop.uvl"),
        "total": aw.read(odd_total),
        **{make.__name__: make() for make in (awkward, unordered, large, impossible)},
    }
    mounts = [Mount(f"/{name}", app(net, title=name, time_limit=60)) for name, net in nets.items()]
    with served(Starlette(routes=mounts)) as address:
        yield address


@pytest.fixture(scope="module")
def tab(browser):
    """One for all tests, since starting a renderer takes longer than most of them."""
    with browser.new_page() as page:
        page.set_default_timeout(30_000)
        yield page


@pytest.fixture
def show(tab, site):
    """Opens a model. No test may cause an error, break the policy or ask another site."""
    faults = []
    listeners = {
        "pageerror": lambda error: faults.append(error),
        "console": lambda said: "Failed to load" in said.text or faults.append(said.text),
        "request": lambda sent: sent.url.startswith(site) or faults.append(sent.url),
    }

    def opened(path, width=1024):
        tab.set_viewport_size({"width": width, "height": 800})
        if not path.startswith("bicycle"):  # A long count would slow the tests after it.
            tab.route("**/api/count", lambda route: route.fulfill(json={"count": None}))
        tab.goto(f"{site}{path}")
        return settled(tab)

    for event, listener in listeners.items():
        tab.on(event, listener)
    yield opened
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    tab.unroute_all(behavior="ignoreErrors")
    tab.goto("about:blank")
    assert faults == []


def settled(page):
    page.evaluate(SETTLED)
    return page


def variable(page, name):
    return page.locator(f"[data-name={json.dumps(name, ensure_ascii=False)}]")


def value(page, name, label):
    return variable(page, name).locator(".value").filter(has=page.get_by_text(label, exact=True))


def click(page, target, label=None):
    (page.locator(target) if label is None else value(page, target, label)).click()
    settled(page)


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
        settled(page)


def enter(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    press(page, "Enter")


def state(page, name, label):
    return value(page, name, label).get_attribute("data-state")


def choices(page):
    return page.locator("#choices li").all_text_contents()


def names(page):
    return page.locator(".variable h2").all_text_contents()


def focused(page):
    return page.evaluate("document.activeElement.ariaLabel ?? document.activeElement.textContent")


def saved(page):
    with page.expect_download() as download:
        page.click("#save")
    return download.value.path()


def load(page, text):
    file = {"name": "order.json", "mimeType": "application/json", "buffer": text.encode()}
    page.set_input_files("#file", file)
    settled(page)


def order(**chosen):
    entries = [{"variable": name, "value": value} for name, value in chosen.items()]
    return json.dumps(
        {"format": "arcwise-choices", "version": 1, "choices": entries, "exclusions": []}
    )


@pytest.mark.long
@BOTH_WIDTHS
def test_a_shopper_chooses_asks_why_sets_a_budget_and_completes(show, width):
    page = show("shop/", width)
    assert "price 89.90 socket S4" in value(page, "cpu", "Wren 4").text_content()
    assert page.locator(".amount").first.text_content() == "328.30 to 3,754.18"
    click(page, "cpu", "Wren 4")
    click(page, "board", "Birch")
    assert "the processor fits the board" in page.inner_text("#reason")
    assert page.locator(".blamed li").all_text_contents() == ["cpu Wren 4"]
    assert page.evaluate(MISFITS) == []
    click(page, "#reason .primary")
    assert choices(page) == ["board Birch"]

    if width == 390:
        click(page, "#peek")
    page.get_by_label("Limit price").click()
    enter(page, "Limit on price", "1,200")
    enter(page, "Limit on price", "900")
    enter(page, "Limit on price", "400")
    assert page.inner_text("#headline") == "price has to be more than 400"
    assert page.locator(".blamed li").all_text_contents() == ["board Birch"]
    assert page.evaluate(MISFITS) == []
    press(page, "Escape")
    assert choices(page) == ["price at most 900", "board Birch"]
    click(page, "#complete")
    assert page.inner_text("#decided") == "11 of 11 decided"
    assert float(page.locator(".amount").first.inner_text()) <= 900
    assert page.evaluate(MISFITS) == []

    pc = aw.read(EXAMPLES / "pc_shop" / "shop.toml").configurator()
    pc.load(saved(page))
    assert (pc.count(), len(pc.requirements)) == (1, 1)


def test_states_differ_in_their_marks_and_products_are_counted(show):
    page = show("bicycle/")
    click(page, "gears", "hub")
    values = [("gears", "hub"), ("frame", "aluminium"), ("frame", "steel")]
    assert [state(page, *each) for each in values] == ["chosen", "forced", "out"]
    mark = "(each) => getComputedStyle(each.firstChild, '::before').maskImage"
    assert len({value(page, *each).evaluate(mark) for each in values}) == 3
    page.get_by_text("11 products left").wait_for()
    click(page, "gears", "derailleur")
    assert choices(page) == ["gears derailleur"]
    click(page, "frame", "carbon")
    assert "whatever else you choose" in page.inner_text("#reason")
    assert page.locator("#reason .primary").count() == 0


def test_a_chosen_list_still_shows_what_it_could_be_changed_to(show):
    page = show("bicycle/")
    click(page, "frame", "steel")
    variable(page, "frame").locator("[data-state=out]").wait_for()
    assert [state(page, "frame", each) for each in ("aluminium", "carbon")] == ["free", "out"]


def test_the_keyboard_does_it_all_and_keeps_its_place(show):
    page = show("bicycle/")
    press(page, "/", "Tab", "Tab", "Tab", "Enter", "Tab", "Tab")
    assert (choices(page), focused(page)) == (["frame steel"], "derailleur")
    press(page, "ArrowLeft", "Space")
    assert focused(page).startswith("gears cannot be hub")
    press(page, "Escape")
    assert focused(page) == "hub"
    press(page, "Enter", "Tab", "Tab", "Enter")
    assert (choices(page), focused(page)) == (["gears hub"], "hub")
    press(page, "Delete")
    assert choices(page) == ["gears not hub"]
    press(page, "Control+z")
    page.get_by_label("Take back gears hub").focus()
    press(page, "Enter")
    assert (choices(page), focused(page)) == ([], "Your choices")


def test_numbers_and_exclusions(show):
    page = show("bicycle/")
    size = variable(page, "size")
    size.locator("input").fill("50")
    size.get_by_role("button", name="Exclude").click()
    assert "On offer: 48, 49, 51 to 58. Excluded: 50." in settled(page).inner_text("main")
    enter(page, "size", "99")
    assert "48 to 62" in size.locator("input").evaluate("(input) => input.validationMessage")
    enter(page, "size", "60")
    assert "sizes-made" in page.inner_text("#reason")
    enter(page, "size", "52")
    variable(page, "frame").get_by_text("Exclude…").click()
    click(page, "frame", "steel")
    click(page, "frame", "aluminium")
    click(page, "#reason .primary")
    assert choices(page) == ["size not 50", "size 52", "frame not aluminium"]


def test_integers_may_come_in_any_order(show):
    page = show("unordered/")
    ranges = ["2 to 30 in steps of 2", "1 to 3000000", "0 to 9, 20 to 29"]
    assert page.locator(".range").all_text_contents() == [f"On offer: {each}." for each in ranges]
    assert variable(page, "twins").locator(".value").all_text_contents() == ["1", "'1'", "2"]
    enter(page, "Höhe", "\uff11\uff14")
    click(page, "square", "169")
    assert choices(page) == ["Höhe 14", "square 169"]
    page.fill("#search", "HOHE")
    assert names(page) == ["Höhe"]


def test_a_long_run_of_numbered_items_is_on_offer(show):
    page = show("parts/")
    page.get_by_label("Filter part").fill("10")
    assert state(page, "part", "10") == "free"
    assert variable(page, "part").locator(".status").inner_text() == "1,049 of 1,099 left"


def test_the_sheet_of_a_phone_makes_way_for_the_focus(show):
    page = show("bicycle/", 390)
    click(page, "#peek")
    assert page.is_visible("#complete")
    press(page, "/")
    assert page.is_hidden("#complete")


def test_an_exclusion_may_cost_a_limit_on_a_total_of_any_name(show):
    page = show("total/")
    page.get_by_text("Limit…").click()
    enter(page, "Limit on net `cost`", "10")
    assert state(page, "n", "1") == "forced"
    value(page, "n", "1").press("Delete")
    assert settled(page).locator(".blamed li").all_text_contents() == ["net `cost` at most 10"]
    assert page.inner_text("#headline") == "n has to be 1"
    click(page, "#reason .primary")
    assert choices(page) == ["n not 1"]


@BOTH_WIDTHS
def test_a_feature_model_is_a_tree(show, width):
    page = show("laptop/", width)
    assert names(page)[:4] == ["Laptop", "Processor", "Efficient", "Fast"]
    assert variable(page, "Touch").locator(".caption").text_content() == "1 to 2 of"
    click(page, "Fast", "Yes")
    click(page, "Efficient", "Yes")
    assert choices(page) == ["Efficient Yes"]
    click(page, "GPU", "Yes")
    assert "GPU => Fast" in page.inner_text("#reason")
    assert page.evaluate(MISFITS) == []
    page.get_by_label("Parts of Processor").click()
    page.fill("#search", "fast")
    assert names(page) == ["Laptop", "Processor", "Fast"]
    page.fill("#search", "zebra")
    assert page.is_visible("#no-match")
    page.fill("#search", "")
    assert names(page)[:3] == ["Laptop", "Processor", "Screen"]


@BOTH_WIDTHS
def test_names_and_values_stay_what_they_are(show, width):
    page = show("awkward/", width)
    assert "0 to 98 in steps of 2" in variable(page, "even").inner_text()
    click(page, LONG, "No")
    click(page, "__proto__", LONG)
    assert MARKUP in page.inner_text("#reason")
    assert page.evaluate(MISFITS) == []
    click(page, "__proto__", MARKUP)
    for label in ("(1, 'é')", "2030-01-02", "1.2345678901234567e+20", str(HUGE)):
        value(page, MARKUP, label).press("Delete")
    enter(page, "serial", str(HUGE))
    page.get_by_label("Filter part").fill("2999")
    click(page, "part", "part 2999")
    page.reload()
    assert state(settled(page), MARKUP, "None") == "forced"
    assert state(page, "part", "part 2999") == "chosen"
    if width == 390:
        click(page, "#peek")
    assert (page.locator("img").count(), page.evaluate(MISFITS)) == (0, [])
    shop = awkward().configurator()
    shop.load(saved(page))
    assert shop.choices[1:] == [("__proto__", MARKUP), ("serial", HUGE), ("part", "part 2999")]


def test_the_address_holds_the_choices(show, site):
    page = show("bicycle/")
    click(page, "gears", "hub")
    enter(page, "size", "52")
    link = page.url.removeprefix(site)
    page.go_back()
    page.get_by_label("Take back size 52").wait_for(state="detached")
    assert choices(page) == ["gears hub"]
    click(page, "#reset")
    click(page, "#undo")
    assert choices(page) == ["gears hub"]
    page.goto(site + link[:-5])
    page.get_by_text("This link cannot be opened").first.wait_for()
    assert choices(page) == ["gears hub"]
    page.goto("about:blank")
    assert choices(show(link)) == ["gears hub", "size 52"]
    page.goto("about:blank")
    damaged = show("bicycle/#c=%%%")
    assert "damaged" in damaged.inner_text("#notice")
    assert state(damaged, "frame", "steel") == "free"


def arrived(page, held, count):
    """The requests that a route holds. Playwright hands them over only during its own calls."""
    for _ in range(3000):
        if len(held) >= count:
            break
        page.wait_for_timeout(10)
    return held


def test_going_back_quickly_leaves_the_history_as_it_was(show):
    page, links, held = show("laptop/"), [], []
    for name in "Fast", "GPU", "SSD":
        click(page, name, "Yes")
        links.append(page.url)
    page.route("**/api/options", lambda route: held.append(route))
    page.go_back()
    page.go_back()
    first = arrived(page, held, 1)[0]
    with page.expect_request("**/api/options"):
        first.continue_()
    assert page.evaluate("location.href") == links[0]


def test_a_wrong_file_loses_nothing_and_one_that_clashes_can_be_mended(show):
    page = show("bicycle/")
    load(page, order(size=50))
    page.get_by_label("Take back size 50").wait_for()
    for text, cause in [
        ("<html>", "no saved choices"),
        (order(colour="red"), "there is no “colour”"),
        (order(size=7), "7 is not a value of “size”"),
        (order().replace("1", "3"), "later version"),
    ]:
        load(page, text)
        assert cause in page.inner_text("#notice")
        assert choices(page) == ["size 50"]
    load(page, order(gears="hub", frame="steel"))
    click(page, "#reason .primary")
    assert choices(page) == ["frame steel"]


def test_a_server_that_has_gone_loses_nothing(show):
    page = show("bicycle/")
    click(page, "gears", "hub")
    page.route("**/api/options", lambda route: route.abort())
    page.reload()
    enter(settled(page), "size", "52")
    assert "does not answer" in page.inner_text("#notice")
    assert choices(page) == ["gears hub"]
    page.unroute("**/api/options")
    click(page, "#retry")
    assert choices(page) == ["gears hub", "size 52"]
    assert page.is_hidden("#notice")


def test_slow_answers_neither_lose_a_click_nor_overwrite_a_later_one(show):
    page = show("bicycle/")
    page.get_by_text("products left").wait_for()
    held = []
    page.route("**/api/count", lambda route: held.append(route))
    with page.expect_request("**/api/count"):
        click(page, "drive", "chain")
    page.route("**/api/options", lambda route: held.append(route), times=1)
    value(page, "gears", "hub").click()
    page.get_by_label("size", exact=True).fill("52")
    page.keyboard.press("Enter")
    count, options = arrived(page, held, 2)
    options.continue_()
    assert choices(settled(page)) == ["drive chain", "gears hub", "size 52"]
    with page.expect_response("**/api/count"):
        count.fulfill(json={"count": "33"})
    click(page, "rack", "No")
    assert page.inner_text("#count") == "1 product left"


def test_rules_with_no_solution_say_why(show):
    page = show("impossible/")
    assert "too much" in page.inner_text("#reason")
    assert page.get_attribute("#complete", "aria-disabled") == "true"


def test_6000_variables_are_drawn_as_needed_and_fit_in_a_link(show):
    page = show("large/", 390)
    assert len(names(page)) < 200
    click(page, "option number 0", "Yes")
    page.mouse.wheel(0, 10_000)
    variable(page, "option number 100").wait_for()
    page.fill("#search", "5999")
    assert state(page, "option number 5999", "Yes") == "forced"
    click(page, "#peek")
    click(page, "#complete")
    assert page.evaluate(MISFITS) == []
    link, before = page.url, saved(page).read_text()
    assert len(link) < 2100
    page.reload()
    assert saved(settled(page)).read_text() == before
    page.goto(link[:100] + link[101:])
    assert "damaged" in page.inner_text("#notice:visible")
    assert page.inner_text("#glance") == "6,000 of 6,000 decided"


def test_nothing_can_be_chosen_if_the_rules_have_no_solution(show):
    page = show("impossible/")
    click(page, "x", "1")
    assert choices(page) == [] and "too much" in page.inner_text("#reason")
