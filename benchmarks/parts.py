"""Running the named parts of a benchmark from the command line, and printing their tables."""

import argparse
import sys
import time
import warnings

import pandas as pd

from codiffusion import ResultWarning


def show(title, rows):
    print(f"\n{title}\n{pd.DataFrame(rows).fillna('').to_string(index=False)}", flush=True)


def run_on_data_sets(parts, description):
    """Each part takes the seeds of its data sets. Warnings are left out: all results count."""
    parser = argparse.ArgumentParser(description=description.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="|".join(parts))
    parser.add_argument("--sets", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", ResultWarning)
    for name in _chosen(parts, arguments.parts):
        began = time.process_time()
        parts[name](range(arguments.seed, arguments.seed + arguments.sets))
        print(f"({time.process_time() - began:.0f} CPU seconds)")


def print_tables(*tables):
    """Each table yields its header and then its rows. They are printed in Markdown."""
    from threadpoolctl import threadpool_limits

    by_name = {table.__name__: table for table in tables}
    with threadpool_limits(1):
        for name in _chosen(by_name, sys.argv[1:]):
            print(f"\n{by_name[name].__doc__}\n")
            for number, row in enumerate(by_name[name]()):
                print("|", " | ".join(map(str, row)), "|", flush=True)
                if number == 0:
                    print("|---" * len(row) + "|")


def _chosen(parts, names):
    if unknown := set(names) - set(parts):
        sys.exit(f"There is no part {min(unknown)!r}. Choose from {', '.join(parts)}.")
    return names or list(parts)
