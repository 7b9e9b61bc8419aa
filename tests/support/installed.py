"""One short use of an installed arcwise, or of one of its extras. tests/install.sh runs it."""

import re
import subprocess
import sys
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import arcwise as aw

COMMAND = str(Path(sys.executable).with_name("arcwise"))
BICYCLE = "examples/bicycle.toml"


def command(*words):
    return subprocess.run([COMMAND, *words], check=True, stdout=subprocess.PIPE, text=True).stdout


def chain():
    net = aw.Network()
    x, y, z = (net.var(name, range(1, 5)) for name in "xyz")
    net.add([x < y, y < z])
    return net


def main():
    from arcwise.base import bits

    assert Path(bits.__file__).is_relative_to(sys.prefix)
    assert bits.__file__.endswith(tuple(EXTENSION_SUFFIXES))
    net = chain()
    for level in ("arc", "path"):
        assert net.enforce(level).domains == {"x": {1, 2}, "y": {2, 3}, "z": {3, 4}}
    assert "y < z" in str(net.enforce("arc").why("z", 2))
    solution = net.solve().solution
    assert solution["x"] < solution["y"] < solution["z"]
    assert "aluminium" in command("enforce", BICYCLE)
    assert "no-rack-on-carbon" in command("explain", BICYCLE, "frame=carbon")
    assert "chain" in command("solve", BICYCLE)


def excel():
    assert "cooler" in aw.read("examples/pc_shop/shop.toml").solve().solution


def web():
    line = [COMMAND, "serve", BICYCLE, "--port", "0"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://\S+", server.stdout.readline())[0]

            def get(path):
                with build_opener(ProxyHandler({})).open(address + path, timeout=60) as answer:
                    return answer.read().decode()

            assert "aluminium" in get("api/model")
            wanted, served = set(re.findall(r'"static/([\w.]+)"', get(""))), set()
            while wanted - served:
                name = min(wanted - served)
                served.add(name)
                wanted.update(re.findall(r'from "\./([\w.]+)"', get(f"static/{name}")))
            assert {"page.css", "main.js", "api.js"} <= served
        finally:
            server.terminate()


def plot():
    """Only the benchmarks draw, so this shows no more than that Matplotlib works beside arcwise."""
    from matplotlib.figure import Figure

    domains, figure = chain().enforce("arc").domains, Figure()
    figure.subplots().bar(list(domains), list(map(len, domains.values())))
    figure.savefig("domains.png")


def cpmpy():
    import cpmpy as cp

    from arcwise.bridges.cpmpy import register

    register()
    x = cp.intvar(1, 4, shape=3, name="x")
    assert cp.Model(cp.AllDifferent(x), x[0] + x[1] == x[2]).solveAll(solver="arcwise") == 4


def dask():
    from distributed import Client

    with Client(n_workers=1, host="127.0.0.1", dashboard_address=None) as client:
        assert len(list(chain().solutions(executor=client.get_executor()))) == 4


if __name__ == "__main__":
    globals()[sys.argv[1]]()
