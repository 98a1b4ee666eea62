"""The model's keys in `settings.yml`, as the parameters of Knockon's Acclimate models."""

from collections.abc import Iterator, Sequence
from typing import Any

from knockon.readers.acclimate.node import Node

MODELS = {"prices": "acclimate", "basic": "acclimate-basic", "demand": "acclimate-demand"}
# By variant, the keys of a sector: the parameter, and whether it belongs to the sector's firms or to its good.
_STORES = {
    "initial_storage_fill_factor": ("stock_days", "good"),
    "upper_storage_limit": ("stock_limit", "good"),
}
SECTOR_KEYS = {
    "basic": _STORES,
    "demand": _STORES | {"storage_refill_enforcement": ("refill_days", "good")},
    "prices": _STORES
    | {
        "target_storage_refill_time": ("refill_days", "good"),
        "target_storage_withdraw_time": ("withdraw_days", "good"),
        "initial_markup": ("markup", "sector"),
        "price_increase_production_extension": ("extension_cost", "sector"),
        "consumption_price_elasticity": ("consumption_elasticity", "good"),
    },
}
# The one position of each switch that Knockon has.
SWITCHES = {
    "always_extend_expected_demand_curve": False,
    "cheapest_price_range_preserve_seller_price": False,
    "cost_correction": False,
    "deviation_penalty": False,
    "maximal_decrease_reservation_price_limited_by_markup": False,
    "naive_expectations": True,
    "quadratic_transport_penalty": True,
    "relative_transport_penalty": True,
}
_BETA, _ELASTICITY = "possible_overcapacity_ratio", "consumption_price_elasticity"

Rule = dict[str, Any]
Entry = tuple[dict[str, str], Node]  # what it selects, and its keys


class Parameters:
    """`model` holds the scenario's keys, and `beta` the rules for the firms' capacity over their output."""

    def __init__(self, root: Node, old: bool, regions: Sequence[str], sectors: Sequence[str]) -> None:
        """`old` is the 2017 version."""
        self._root, self._old, self._labels = root, old, {"region": regions, "sector": sectors}
        general = root.group("parameters" if old else "model")
        stated = root if old else general  # from version 3.3 on there is one variant
        self.variant = stated.choice("variant", *MODELS) if old or "variant" in stated else "prices"
        by_consumer = (
            not old and self.variant == "prices" and ("consumers" in root or "scenarios" not in root)
        )
        self.model: dict[str, Any] = {"name": MODELS[self.variant]}
        by_sector = self._known(self._sector_entries())
        for key, (name, selector) in SECTOR_KEYS[self.variant].items():
            if key != _ELASTICITY or not by_consumer:
                self._set(name, key, _rules(by_sector, key, selector))
        self.beta = _rules(self._known(self._firm_entries()), _BETA)
        if self.variant != "basic":
            self._set("spare_capacity", _BETA, [r | {"value": round(r["value"] - 1, 12)} for r in self.beta])
        self._general(general)
        if self.variant == "prices":
            self._check_sectors(by_sector)
        if by_consumer:
            self._consumers(root.group("consumers"))

    def _set(self, name: str, key: str, rules: list[Rule]) -> None:
        if all(len(rule) > 1 for rule in rules):
            self._root.findings.notices.append(
                f"{key} has no general value, so `{name}` keeps Knockon's default."
            )
        if rules:
            self.model[name] = rules[0]["value"] if rules == [{"value": rules[0]["value"]}] else rules

    def _sector_entries(self) -> Iterator[Entry]:
        """From the least binding to the most. In 2017 the first entry that fits counts."""
        if self._old:
            entries = self._root.entries("sector")
            general = next((n for n, entry in enumerate(entries) if "name" not in entry), len(entries))
            for entry in reversed(entries[: general + 1]):
                yield {"sector": entry.text("name")} if "name" in entry else {}, entry
        else:
            sectors = self._root.group("sectors")
            for name in sorted(sectors.keys, key="ALL".__ne__):
                yield {} if name == "ALL" else {"sector": name}, sectors.group(name)

    def _firm_entries(self) -> list[Entry]:
        """All firms, then regions, then sectors, then single firms."""
        if self._old:
            keys = ("region", "sector")
            entries = [({k: e.text(k) for k in keys if k in e}, e) for e in self._root.entries("firm")]
        else:
            firms = self._root.group("firms")
            entries = [(self._firms_called(name), firms.group(name)) for name in firms.keys]
        return sorted(entries, key=lambda entry: ("sector" in entry[0], "region" in entry[0]))

    def _firms_called(self, name: str) -> dict[str, str]:
        if name in self._labels["sector"]:
            return {"sector": name}
        sector, both, region = name.rpartition(":")
        return {} if name == "ALL" else {"region": region} | ({"sector": sector} if both else {})

    def _known(self, entries: Any) -> list[Entry]:
        kept = []
        for selected, node in entries:
            if all(label in self._labels[axis] for axis, label in selected.items()):
                kept.append((selected, node))
            else:
                node.notice("", f"the network has no {' in '.join(reversed(selected.values()))}.")
        return kept

    def _general(self, node: Node) -> None:
        if node.number("delta_t", 1) != 1:
            node.refuse("delta_t", "Knockon's step is one day. Set it to 1.")
        self.model["self_supply"] = not node.flag("no_self_supply", True)
        if self.variant == "demand":
            self.model["history_weight"] = node.number("history_weight")
        if self.variant != "prices":
            return
        for key, supported in SWITCHES.items():
            if node.flag(key, supported) != supported:
                node.refuse(key, f"Knockon has only `{str(supported).lower()}`.")
        if node.number("min_storage", 0):
            node.refuse("min_storage", "Knockon does not top up stores from nothing. Set it to 0.")
        self.model["quadratic_penalty"] = round(1e3 * node.number("transport_penalty_large"), 12)
        if node.text("cheapest_price_range_width", "auto") != "auto":
            self.model["rationing_band"] = node.number("cheapest_price_range_width")

    def _check_sectors(self, entries: list[Entry]) -> None:
        true, guessed = "price_increase_production_extension", "estimated_price_increase_production_extension"
        general = next((node for selected, node in entries if not selected), None)
        for _, node in entries:
            sources = [next((n for n in (node, general) if n and key in n), None) for key in (true, guessed)]
            if sources[0] and sources[1] and sources[0].number(true) != sources[1].number(guessed):
                node.refuse(guessed, f"Knockon's buyers know the true cost. Make it equal to {true}.")
            transport = "roadsea" if self._old else node.text("transport", "roadsea")
            by_distance = self._root.group("transport").keys.get("type") in ("centroids", "network")
            if transport != "roadsea" and (transport != "aviation" or by_distance):
                node.refuse(
                    "transport", "in Knockon all goods take the same time on a route. Set it to roadsea."
                )

    def _consumers(self, consumers: Node) -> None:
        entries: list[Entry] = [({}, consumers.group("ALL"))]
        for name in consumers.keys:
            good, by_good, region = name.rpartition("->")
            if by_good:
                entries.append(({"region": region, "sector": good}, consumers.group(name)))
        # Utility came with version 3.4, where it is the default and every consumer must have baskets.
        has_baskets = any("consumer_baskets" in consumers.group(name) for name in consumers.keys)
        for name in {"ALL": "", **consumers.keys}:
            if (node := consumers.group(name)).flag("bool_utilitarian", name == "ALL" and has_baskets):
                node.refuse(
                    "bool_utilitarian", "Knockon's consumers do not maximise utility. Set it to false."
                )
        self._set("consumption_elasticity", _ELASTICITY, _rules(self._known(entries), _ELASTICITY, "good"))


def _rules(entries: list[Entry], key: str, sector_as: str = "sector") -> list[Rule]:
    return [
        {sector_as if axis == "sector" else axis: label for axis, label in selected.items()}
        | {"value": node.number(key)}
        for selected, node in entries
        if key in node
    ]
