"""Formats the benchmarks' results as Markdown."""

from statistics import median


def table(title, heads, rows):
    print(f"\n## {title}\n")
    for row in [heads, ["---"] * len(heads), *rows]:
        print("| " + " | ".join(map(str, row)) + " |")
    print()


def with_spread(values):
    return f"{median(values):.2f} ({min(values):.2f} to {max(values):.2f})"


def verdict(target, is_met):
    print(f"Target {'met' if is_met else 'MISSED'}: {target}.", flush=True)
    return is_met
