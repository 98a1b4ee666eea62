"""The analyses of Bierkandt et al. 2014: where damage goes, and how long an outage must last to spread."""

from knockon.models.acclimate.cascades.aggregates import damage_balance, global_flows
from knockon.models.acclimate.cascades.outages import critical_days, critical_outages, loop_days, scan_outages
from knockon.models.acclimate.cascades.spread import cascade_order, link_losses, regime

__all__ = [
    "cascade_order",
    "critical_days",
    "critical_outages",
    "damage_balance",
    "global_flows",
    "link_losses",
    "loop_days",
    "regime",
    "scan_outages",
]
