"""Runs Storm on one model and prints JSON: storm.py MODEL.prism BOUND sparse|bisimulation|symbolic.

The time starts, and the memory is counted from, after Python has loaded stormpy.
"""

import importlib
import json
import resource
import sys
import time


def main(path: str, bound: str, engine: str) -> None:
    storm = importlib.import_module("stormpy")
    transformations = importlib.import_module("stormpy.transformations")
    loaded = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    started = time.perf_counter()

    program = storm.parse_prism_program(path, prism_compatibility=True)
    formula = f'P{"" if program.is_deterministic_model else "max"}=? [F<={bound} "hazard"]'
    properties = storm.parse_properties(formula, program)
    if engine == "symbolic":
        sparse = transformations.QuotientFormat.SPARSE
        model = storm.build_symbolic_model(program, properties)
        model = transformations.perform_bisimulation(model, properties, quotient_format=sparse)
    else:
        model = storm.build_model(program, properties)
    if engine == "bisimulation":
        model = transformations.perform_bisimulation(model, properties)
    values = storm.model_checking(model, properties[0], only_initial_states=True)

    answer = values.get_value(model.initial_states[0])
    print(json.dumps({"answer": answer, "seconds": time.perf_counter() - started, "loaded": loaded}))


if __name__ == "__main__":
    main(*sys.argv[1:])
