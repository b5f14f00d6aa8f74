"""Few cells of a large table, among which every two values meet. It knows nothing of waves.

A cell maps each column to one of its values. A rule maps some columns to sets of values, and
fits the cells that have one of them in each of those columns.
"""

import random
from itertools import combinations, islice, product


def fits(rule, cell):
    return all(cell.get(column) in values for column, values in rule.items())


def pairs_in(cell):
    """The empty value is a flag that was left out, and makes no pair."""
    return set(combinations(sorted(item for item in cell.items() if item[1]), 2))


class Table:
    """`columns` lists the values of each column, the cheapest first.

    No cell fits a rule of `senseless`. One that fits a rule of `refused` stops early, so its pairs
    count only if no other cell can hold them.
    """

    def __init__(self, columns, senseless, refused):
        self.columns, self.senseless, self.refused = columns, senseless, refused
        self._by_item = {
            (column, value): [
                [rule for rule in rules if value in rule.get(column, ())]
                for rules in (senseless, refused)
            ]
            for column, values in columns.items()
            for value in values
        }

    def all_pairs(self):
        items = sorted(item for item in self._by_item if item[1])
        return [(a, b) for a, b in combinations(items, 2) if a[0] != b[0]]

    def completed(self, given, may_refuse=False, order=lambda column, values, cell: values):
        """A cell with the values `given`, or None. Only with `may_refuse` may it be refused."""
        cell = dict(given)
        rest = [column for column in self.columns if column not in given]

        def allowed(item, strict):
            senseless, refused = self._by_item[item]
            return not any(fits(rule, cell) for rule in senseless + refused * strict)

        def fill(place, strict):
            if place == len(rest):
                return True
            column = rest[place]
            for value in order(column, self.columns[column], cell):
                cell[column] = value
                if allowed((column, value), strict) and fill(place + 1, strict):
                    return True
                del cell[column]
            return False

        if not all(allowed(item, not may_refuse) for item in given.items()):
            return None
        found = fill(0, True) or (may_refuse and fill(0, False))
        return {column: cell[column] for column in self.columns} if found else None

    def covering(self, pairs, seed):
        """Cells that hold all these pairs but the senseless ones, and a cell for each refusal.

        Each begins with a pair that is still missing, and takes the values that add most others.
        """
        chance, missing, cells = random.Random(seed), set(pairs), []

        def most_new_first(column, values, cell):
            def worth(value):
                item = column, value
                new = sum(((item, o) if item < o else (o, item)) in missing for o in cell.items())
                return -new, new and chance.random()

            return sorted(values, key=worth)

        # The pairs of the first two columns come first, and then those of the long columns.
        def urgency(pair):
            is_first = {column for column, _ in pair} == set(list(self.columns)[:2])
            return is_first, sum(len(self.columns[column]) for column, _ in pair)

        for pair in sorted(chance.sample(pairs, len(pairs)), key=urgency, reverse=True):
            if pair not in missing:
                continue
            if cell := self.completed(dict(pair), order=most_new_first):
                missing -= pairs_in(cell)
            else:
                cell = self.completed(dict(pair), may_refuse=True)
            cells += [cell] * (cell is not None and cell not in cells)
        for rule in self.refused:
            if not any(fits(rule, cell) for cell in cells):
                choices = product(*(chance.sample(sorted(v), len(v)) for v in rule.values()))
                given = (dict(zip(rule, values, strict=True)) for values in choices)
                cells += islice(filter(None, (self.completed(g, True) for g in given)), 1)
        return cells
