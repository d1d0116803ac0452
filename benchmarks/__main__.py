"""Run benchmarks, one after the other.

python -m benchmarks                      all of them
python -m benchmarks NAME [ARGUMENT...]   those named, each with the words that follow it as its arguments
python -m benchmarks --list               their names
"""

import inspect
import pkgutil
import sys
from importlib import import_module
from types import ModuleType

import benchmarks


def find_benchmarks() -> dict[str, ModuleType]:
    names = [module.name for module in pkgutil.iter_modules(benchmarks.__path__) if module.name[0] != "_"]
    modules = {name: import_module(f"benchmarks.{name}") for name in names}
    return {name: module for name, module in modules.items() if hasattr(module, "main")}


def _title(module: ModuleType) -> str:
    return (inspect.getdoc(module) or "").partition("\n")[0]


def run(words: list[str]) -> None:
    known = find_benchmarks()
    if words and words[0] not in known:
        print(__doc__, *(f"{name:18}{_title(module)}" for name, module in known.items()), sep="\n")
        sys.exit(0 if words[0] in ("--list", "--help", "-h") else f"\nthere is no benchmark {words[0]}")
    chosen: list[tuple[str, list[str]]] = []
    for word in words or known:
        if word in known:
            chosen.append((word, []))
        else:
            chosen[-1][1].append(word)
    for name, arguments in chosen:
        if arguments and not inspect.signature(known[name].main).parameters:
            sys.exit(f"there is no benchmark {arguments[0]}, and {name} takes no arguments")
    for name, arguments in chosen:
        print(f"\n## {name}\n\n{_title(known[name])}\n", flush=True)
        known[name].main(*arguments)


if __name__ == "__main__":
    run(sys.argv[1:])
